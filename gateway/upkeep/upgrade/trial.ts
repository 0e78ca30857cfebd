/**
 * A new version on trial, as the old version, its watcher and the new version share it on disk.
 *
 * The executable stays the old version throughout, so any start after a kill or a power cut is the old version's. The
 * trial is open while the staged file exists: a rename onto the executable passes it, and a removal fails it. Only one
 * of the two can happen, and neither needs room on the disk.
 */
import { createHash } from "node:crypto";
import { mkdir, open, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Message } from "../../../messages/message.ts";
import { messageIn, type Worded, worded } from "../../../messages/worded.ts";
import { os } from "../../os/os.ts";
import type { Attempt, Outcome } from "./api.ts";
import { say } from "./messages.ts";
import type { Limits, Pulse } from "./probation.ts";

/** Later versions read this, so it may only gain fields. */
export interface TrialRecord {
  attempt: Attempt;
  executable: string;
  staged: string;
  /** The staged file's size and time, by which it is known after the rename. */
  stamp: string;
  /** The gateway's process, which stays the same from one version to the next. */
  pid: number;
  args: string[];
  /** The devices that were reached before. */
  reached: string[];
  limits: Limits;
}

/** `stopped` is set when the gateway was asked to stop, and so must not be started again. */
interface Failure extends Worded<"reason"> {
  stopped?: true;
}

interface Files {
  trial: TrialRecord;
  watcher: number;
  pulse: Pulse;
  failure: Failure;
}

const PULSE_BYTES = 2048;

export class Trial {
  readonly #folder: string;

  private constructor(dataFolder: string, readonly record: TrialRecord) {
    this.#folder = folderIn(dataFolder);
  }

  /** The trial that is under way in a data folder, or whose outcome is not yet in the journal. */
  static async find(dataFolder: string): Promise<Trial | undefined> {
    const record = await read(folderIn(dataFolder), "trial");
    return record && new Trial(dataFolder, record);
  }

  static async open(dataFolder: string, record: Omit<TrialRecord, "stamp">): Promise<Trial> {
    const trial = new Trial(dataFolder, { ...record, stamp: (await stampOf(record.staged))! });
    await trial.forget();
    await mkdir(trial.#folder);
    await writeFile(trial.#path("pulse"), " ".repeat(PULSE_BYTES));
    await trial.#write("trial", trial.record);
    return trial;
  }

  async state(): Promise<"open" | "passed" | "failed"> {
    const { staged, executable, stamp } = this.record;
    return await stampOf(staged) ? "open" : await stampOf(executable) === stamp ? "passed" : "failed";
  }

  /** Whether a gateway has since recorded its outcome. */
  async forgotten(): Promise<boolean> {
    return (await this.read("trial"))?.attempt.id !== this.record.attempt.id;
  }

  /** Of a trial that is no longer open. */
  async outcome(): Promise<Outcome> {
    const { attempt } = this.record;
    if (await this.state() === "passed") return { ...attempt, result: "passed" };
    const reason = messageIn(await this.read("failure") ?? {}, "reason") ?? say.cutShort;
    return { ...attempt, result: "rolled_back", ...worded("reason", reason) };
  }

  read<N extends keyof Files>(name: N): Promise<Files[N] | undefined> {
    return read(this.#folder, name);
  }

  announceWatcher(): Promise<void> {
    return this.#write("watcher", Deno.pid);
  }

  /** Written over the last one, so that a disk that fills up does not look like a hang. */
  async beat(pulse: Pulse): Promise<void> {
    await using file = await open(this.#path("pulse"), "r+");
    await file.write(JSON.stringify(pulse).padEnd(PULSE_BYTES), 0);
  }

  /** Swaps the new version in, and keeps the old one beside it. For the watcher, since it waits for the disk. */
  pass(): void {
    const { executable, staged } = this.record;
    os.executable.swap({ executable, staged, previous: previousPath(executable) });
  }

  /** The first reason stands. A trial that has passed stays so. */
  async fail({ reason, stopped }: { reason: Message; stopped?: true }): Promise<void> {
    try {
      const first = await this.read("failure") ?? worded("reason", reason);
      await this.#write("failure", { stopped, ...first });
    } catch {
      // The reason is in the log too, and the old version must come back even on a full disk.
    }
    await rm(this.record.staged, { force: true });
  }

  async forget(): Promise<void> {
    await rm(this.#path("trial"), { force: true });
    await rm(this.#folder, { recursive: true, force: true });
  }

  async #write<N extends keyof Files>(name: N, content: Files[N]): Promise<void> {
    const draft = `${this.#path(name)}.new`;
    await using file = await open(draft, "w");
    await file.writeFile(JSON.stringify(content));
    await file.sync();
    await rename(draft, this.#path(name));
  }

  #path(name: keyof Files): string {
    return join(this.#folder, name);
  }
}

/** Where a new version waits: beside the executable, so that a rename swaps it in, and apart from another gateway's. */
export function stagedPath(executable: string, dataFolder: string): string {
  const owner = createHash("sha256").update(resolve(dataFolder)).digest("hex").slice(0, 8);
  return `${executable}.new-${owner}`;
}

/** Where the version before the last upgrade is kept. */
export function previousPath(executable: string): string {
  return `${executable}.previous`;
}

function folderIn(dataFolder: string): string {
  return join(dataFolder, "upgrade");
}

async function read<N extends keyof Files>(folder: string, name: N): Promise<Files[N] | undefined> {
  try {
    return JSON.parse(await readFile(join(folder, name), "utf8"));
  } catch {
    return undefined;
  }
}

async function stampOf(path: string): Promise<string | undefined> {
  const info = await stat(path).catch(() => undefined);
  return info && `${info.size} ${info.mtimeMs}`;
}
