/** What a site needs of memory, reckoned while it is read, so that one which cannot fit is refused before it takes it. */
import type { Message } from "../../messages/message.ts";
import type { TagConfig } from "../core/tags/tag_config.ts";
import { say } from "./messages.ts";

/** In the heap: a site's settings, and all else that runs it. */
export interface Footprint {
  settingsBytes: number;
  runningBytes: number;
}

/** What a gateway has for its next site. */
export interface Memory {
  /** The most that the heap may hold. */
  heapBytes: number;
  /** What the machine has left. */
  freeBytes: number;
  /** Of the site that runs, which is held until the next has taken its place. */
  held?: Footprint;
}

/** Measured with 100,000 tags and with 5,000 devices. */
const RUNNING_BYTES = { tag: 240, alarm: 140, device: 6000 };
const SETTINGS_BYTES = { tag: 80, character: 1 };
/** A heap that is fuller than this leaves too little for alarms, pages and garbage. */
const HEAP_SHARE = 0.85;
/** The machine holds the settings several times while they are parsed and handed over, and garbage beside the rest. */
const COPIES = { settings: 3, running: 2 };

/** Adds up a site's footprint as its tags are read. */
export class Reckoning {
  readonly footprint: Footprint = { settingsBytes: 0, runningBytes: 0 };
  readonly #memory: Memory | undefined;

  constructor(memory?: Memory) {
    this.#memory = memory;
  }

  addDevices(count: number): void {
    this.footprint.runningBytes += count * RUNNING_BYTES.device;
  }

  /** Counts `count` tags like this one, and gives why the site no longer fits. */
  add(tag: TagConfig, count: number): Message | undefined {
    const { footprint } = this;
    const text = JSON.stringify(tag);
    const characters = text.length * (/[^ -\xff]/.test(text) ? 2 : 1);
    footprint.settingsBytes += count * (SETTINGS_BYTES.tag + characters * SETTINGS_BYTES.character);
    footprint.runningBytes += count * (RUNNING_BYTES.tag + (tag.alarm ? RUNNING_BYTES.alarm : 0));
    return this.#memory && shortage(footprint, this.#memory);
  }
}

function shortage(
  { settingsBytes, runningBytes }: Footprint,
  { heapBytes, freeBytes, held }: Memory,
): Message | undefined {
  const moreBytes = Math.max(0, runningBytes - (held?.runningBytes ?? 0));
  if (COPIES.settings * settingsBytes + COPIES.running * moreBytes > freeBytes) {
    return say.machineMemory({ free: megabytes(freeBytes) });
  }
  const roomBytes = HEAP_SHARE * heapBytes - settingsBytes;
  if (runningBytes > roomBytes) return say.heapMemory({ limit: megabytes(heapBytes) });
  if (held && held.settingsBytes + held.runningBytes + moreBytes > roomBytes) return say.besideRunning;
}

function megabytes(bytes: number): number {
  return Math.round(bytes / 1e6);
}
