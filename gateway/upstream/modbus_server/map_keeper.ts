import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { letScansRun, SLICE } from "../../base/slices.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core } from "../../core/feature.ts";
import type { Renaming } from "../../core/tags/rename.ts";
import type { ModbusServerConfig, Slot } from "./api.ts";
import { say } from "./messages.ts";
import { planMap } from "./plan_map.ts";
import { requestedMap } from "./requested_map.ts";
import { ServedMap, type Sources } from "./served_map.ts";
import { loadMap, mayHaveLostMap, saveMap } from "./stored_map.ts";
import { renamedSubject, type RequestedSlot } from "./subjects.ts";

/** The map that the journal should have. */
interface Plan {
  slots: Slot[];
  /** How many of the renames it has followed. */
  renames: number;
  isSaved: boolean;
}

/**
 * Keeps the map that is served in step with the site and the journal. An address is served only once the journal has it,
 * so that no restart can give it to another tag. The journal is read and written in the background: until it answers,
 * the addresses that change are busy, and the others are served.
 */
export class MapKeeper {
  /** Nothing until there is one. A SCADA may give up for good on an address that is called illegal, so all are busy. */
  map: ServedMap | undefined;
  readonly #core: Core;
  readonly #sources: Sources;
  readonly #changed: () => void;
  readonly #queue = new WorkQueue();
  #config: ModbusServerConfig | undefined;
  /** What the site wants served. Only a node that leads has it. */
  #requested: RequestedSlot[] | undefined;
  #stored: Slot[] | undefined;
  /** The last that the journal had, which outlasts its loss. */
  #known: Slot[] | undefined;
  /** Whether `#stored` has been read since the journal may last have changed. */
  #isRead = false;
  #isLost = false;
  /** Those that the stored map has yet to follow. */
  #renames: Renaming["renames"][] = [];
  #releasedBy: string | undefined;
  #storing: Promise<void> | undefined;
  #failure: Message | undefined;
  #unserved: Message[] = [];

  constructor(core: Core, { sources, changed }: { sources: Sources; changed(): void }) {
    [this.#core, this.#sources, this.#changed] = [core, sources, changed];
  }

  /** Why the map cannot be loaded or stored. */
  get failure(): Message | undefined {
    const stall = this.#storing && this.#core.disk.stall();
    return this.#failure ?? (stall ? say.mapUnsaved({ cause: stall }) : this.#isLost ? say.mapLost : undefined);
  }

  /** Why something that the site wants has no address. */
  get unserved(): Message[] {
    return this.#unserved;
  }

  /** Takes on a site, whose tags have been through these renames. */
  configure(config: ModbusServerConfig | undefined, renames: Renaming["renames"][]): void {
    this.#config = config;
    this.#requested = undefined;
    this.#renames.push(...renames);
  }

  /** Gives addresses to the tags as they are now, until the next `configure` or `follow`. */
  lead(): void {
    this.#requested = this.#config && requestedMap(this.#config, this.#core.tags);
  }

  /** Serves the journal's map as it is. */
  follow(): void {
    this.#requested = undefined;
  }

  /** The journal may hold another map. */
  outdate(): void {
    this.#isRead = false;
  }

  /** Serves what is known to be right, and starts what the journal must do next. It does not wait for that. */
  update(): Promise<void> {
    return this.#queue.run(async () => {
      const wasStoring = this.#storing !== undefined;
      const plan = await this.#serve();
      // Work of the journal's is followed by an update of its own.
      if (wasStoring || !this.#config) return;
      if (!this.#isRead) return this.#inBackground(this.#load());
      if (plan && !plan.isSaved && this.#requested) return this.#inBackground(this.#save(plan));
      if (plan?.isSaved) this.#renames.splice(0, plan.renames);
      this.#failure = undefined;
      this.#changed();
    });
  }

  /** Lets retired addresses be assigned again, and waits for the journal. */
  async release(user: string): Promise<void> {
    this.#releasedBy = user;
    this.lead();
    await this.update();
    while (this.#storing) await this.#storing.then(() => this.#queue.ended());
    this.#releasedBy = undefined;
  }

  async #serve(): Promise<Plan | undefined> {
    const pause = (): unknown => this.#core.tags.size > SLICE && letScansRun();
    await pause();
    const [config, requested, known, renames] = [this.#config, this.#requested, this.#known, [...this.#renames]];
    if (!config) {
      [this.map, this.#failure, this.#unserved, this.#isLost, this.#isRead] = [undefined, undefined, [], false, false];
      this.#changed();
      return undefined;
    }
    let slots = known;
    let planned: Slot[] | undefined;
    if (requested && (known || !this.#isLost || this.#releasedBy)) {
      slots = known?.map((slot) => ({ ...slot, name: renames.reduce(renamedSubject, slot.name) }));
      const plan = planMap(slots ?? [], requested);
      planned = this.#releasedBy ? plan.slots.filter(({ retired }) => !retired) : plan.slots;
      this.#unserved = plan.problems;
      await pause();
    }
    const isSaved = !planned || JSON.stringify(planned) === JSON.stringify(this.#stored);
    const changing = slots && !isSaved ? differing(slots, planned!) : [];
    await pause();
    this.map = slots && new ServedMap(slots, { config, sources: this.#sources, changing });
    this.#changed();
    return planned && { slots: planned, renames: renames.length, isSaved };
  }

  async #load(): Promise<void> {
    const { journal } = this.#core;
    this.#isRead = true;
    try {
      const stored = await loadMap(journal);
      this.#isLost = !stored && !this.#known && await mayHaveLostMap(journal);
      [this.#stored, this.#known] = [stored, stored ?? this.#known];
    } catch (error) {
      this.#isRead = false;
      throw error;
    }
  }

  async #save({ slots, renames }: Plan): Promise<void> {
    await saveMap(this.#core.journal, { slots, user: this.#releasedBy });
    [this.#stored, this.#known, this.#isLost] = [slots, slots, false];
    this.#renames.splice(0, renames);
  }

  /** After a failure, nothing more is tried before the next `update`. */
  #inBackground(work: Promise<void>): void {
    this.#storing = work.then(() => {
      this.#storing = this.#failure = undefined;
      void this.update();
    }, (error) => {
      this.#storing = undefined;
      this.#failure = say.mapUnsaved({ cause: messageOf(error) });
      this.#changed();
    });
  }
}

/** The slots that only one of two maps has. */
function differing(before: Slot[], after: Slot[]): Slot[] {
  const groups = Map.groupBy(
    [...before, ...after],
    ({ name, type, area, start, cells, retired }) => `${area} ${start} ${cells} ${type} ${!retired} ${name}`,
  );
  return groups.values().filter((group) => group.length === 1).map(([slot]) => slot!).toArray();
}
