import { GOOD } from "../../../data/quality.ts";
import { sleep } from "../../base/clock.ts";
import type { Deadline } from "../../core/deadline/deadline.ts";
import type { Qualified } from "../../core/expressions/evaluate.ts";
import type { Core } from "../../core/feature.ts";
import type { KeptStates } from "../../core/kept_states.ts";
import { workedOut } from "../../core/orders.ts";
import { NO_RIGHT } from "../../core/scan/sender.ts";
import type { SourceDevice, TagSource } from "../../core/sources.ts";
import { checkValue } from "../../core/tags/given_value.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import { notDone, objection, type WriteResult } from "../../core/views/views.ts";

const RIGHT_CHECK_MS = 20;

interface MemoryOptions {
  /** By the tags' names. */
  kept: KeptStates<number | boolean>;
  tags(): TagInfo[];
  /** Whether the site has any memory tag. */
  isUsed(): boolean;
  /** Whether the derived tags are worked out here now. */
  isActive(): boolean;
  changed(name: string): void;
}

/** The derived tags that are written, and not worked out. To the write path they are the tags of a device `derived`. */
export class MemoryTags {
  readonly source: TagSource;
  readonly #core: Core;
  readonly #options: MemoryOptions;

  constructor(core: Core, options: MemoryOptions) {
    this.#core = core;
    this.#options = options;
    const device: SourceDevice = {
      tagIds: () => options.tags().flatMap(({ name }) => core.tags.find(name) ?? []),
      staleAfterMs: () => 0,
      prepareWrite: (tag, order) => this.#prepare(tag, order),
      commands: () => [],
      command: () => Promise.resolve(workedOut("derived")),
    };
    this.source = {
      declared: true,
      names: () => [],
      views: () => [],
      device: (name) => name === "derived" && options.isUsed() ? device : undefined,
    };
  }

  /** What was last written, unless the tag was of another kind then. */
  valueOf({ name, type }: TagInfo, initial: number): Qualified {
    const kept = this.#options.kept.get(name);
    const fits = kept !== undefined && (typeof kept === "boolean") === (type === "bool");
    return { value: fits ? Number(kept) : initial, quality: GOOD };
  }

  #prepare(
    tag: TagInfo,
    { value: given, deadline }: { value: unknown; deadline?: Deadline },
  ): ReturnType<SourceDevice["prepareWrite"]> {
    if (!tag.writable) return workedOut(tag.name);
    const checked = checkValue(given, tag);
    if ("problem" in checked) return objection("bad_value", checked.problem);
    const value = checked.value as number | boolean;
    return { value, send: () => this.#write(tag.name, { value, deadline: deadline! }) };
  }

  /** As a device's write does, it waits a moment for the right to write. */
  async #write(
    name: string,
    { value, deadline }: { value: number | boolean; deadline: Deadline },
  ): Promise<WriteResult> {
    const { clock, pair, devices, awaited } = this.#core;
    const { kept, isActive, changed } = this.#options;
    const mayWrite = (): boolean => pair.mayWrite() && isActive() && !awaited.isChanging;
    while (!mayWrite() && pair.leading && !deadline.missed()) await sleep(clock, RIGHT_CHECK_MS);
    const obstacle = devices.veto() ?? (mayWrite() ? deadline.missed() : NO_RIGHT);
    if (obstacle) return notDone("not_sent", obstacle);
    kept.set(name, value);
    changed(name);
    await kept.secured();
    return { outcome: "done" };
  }
}
