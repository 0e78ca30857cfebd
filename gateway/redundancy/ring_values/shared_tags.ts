import type { Core } from "../../core/feature.ts";
import { fits } from "../../core/tags/name_pattern.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import { SHARE_LIMITS } from "./api.ts";
import { say } from "./messages.ts";
import { listed, type ListedTag, packList } from "./tag_list.ts";
import { jsonBytes } from "./wire.ts";

/** The shared tags at one moment. Any change to them makes a new one. */
export interface Shared extends ReturnType<typeof packList> {
  /** The table's numbers, by their places in the list. */
  ids: number[];
  places: Map<number, number>;
}

interface Choice {
  patterns: readonly string[];
  /** The devices whose values came by the ring. They are not shared on. */
  except: ReadonlySet<string>;
}

/** The tags of the table that `share` names. Some come and go while a site runs, so it looks again when asked. */
export class SharedTags {
  readonly #core: Pick<Core, "tags" | "log">;
  #choice: Choice = { patterns: [], except: new Set() };
  /** The tags that fit, as they were described at the last look. */
  #fitting = new Map<number, TagInfo>();
  /** Tags from this number on have not been looked at. */
  #nextId = 0;
  #shared: Shared | undefined;
  #isOutdated = false;
  #leftOut = 0;

  constructor(core: Pick<Core, "tags" | "log">) {
    this.#core = core;
  }

  choose(choice: Choice): void {
    this.#choice = choice;
    this.#fitting = new Map();
    this.#nextId = 0;
    this.#isOutdated = true;
  }

  /** Nothing if no tag is shared. */
  current(): Shared | undefined {
    const { tags: table } = this.#core;
    const { patterns, except } = this.#choice;
    for (; patterns.length > 0 && this.#nextId < table.capacity; this.#nextId++) {
      const info = table.info(this.#nextId);
      if (!info || except.has(info.device) || !patterns.some((pattern) => fits(info.name, pattern))) continue;
      this.#fitting.set(this.#nextId, info);
      this.#isOutdated = true;
    }
    for (const [id, was] of this.#fitting) {
      const info = table.info(id);
      if (info === was) continue;
      if (info) this.#fitting.set(id, info);
      else this.#fitting.delete(id);
      this.#isOutdated = true;
    }
    if (this.#isOutdated) this.#shared = this.#list();
    this.#isOutdated = false;
    return this.#shared;
  }

  /** The site file's check cannot count tags that are learnt later. Those beyond a limit are left out. */
  #list(): Shared | undefined {
    const [ids, tags]: [number[], ListedTag[]] = [[], []];
    let bytes = 1;
    for (const [id, info] of this.#fitting) {
      const tag = listed(info);
      if (ids.length === SHARE_LIMITS.tags || (bytes += jsonBytes(tag) + 1) > SHARE_LIMITS.listBytes) break;
      ids.push(id);
      tags.push(tag);
    }
    const count = this.#fitting.size - ids.length;
    if (count > 0 && count !== this.#leftOut) this.#core.log.warn(say.leftOut({ count, shared: ids.length }));
    this.#leftOut = count;
    return ids.length > 0 ? { ...packList(tags), ids, places: new Map(ids.map((id, at) => [id, at])) } : undefined;
  }
}
