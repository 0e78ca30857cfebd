import { isDeepStrictEqual } from "node:util";
import type { Cancel } from "../../../drivers/driver.ts";
import type { KeptStates } from "../../core/kept_states.ts";
import { renamed } from "../../core/tags/rename.ts";
import { type CheckedResult, objection } from "../../core/views/views.ts";
import type { Rename } from "../../formats/config/marks.ts";
import type { DerivedConfig, DerivedSite } from "../derived/config.ts";
import type { ControlSite, LinkConfig, LinkView } from "./api.ts";
import { linkView } from "./control_views.ts";
import type { Hands } from "./hands.ts";
import { type KeptLink, Link, linkUser } from "./link.ts";
import { say } from "./messages.ts";
import type { ControlCore } from "./target.ts";
import { Turns } from "./turns.ts";

/** The site's links. They run on the node that leads, and step as soon as a tag of theirs changes. */
export class Links {
  /** By their targets, as are the configs. */
  running: ReadonlyMap<string, Link> = new Map();
  readonly #core: ControlCore;
  readonly #hands: Hands;
  readonly #kept: KeptStates<KeptLink>;
  readonly #turns = new Turns();
  #configs = new Map<string, LinkConfig>();
  /** The name of the link that writes a tag, under that name or another. */
  #writers = new Map<string, string>();
  #derived = new Map<string, DerivedConfig>();
  /** By the numbers of their sources and targets, as of this capacity of the table. */
  #index = { capacity: -1, byTag: new Map<number, Link[]>() };
  #unsubscribe: Cancel | undefined;

  constructor(core: ControlCore, { hands, kept }: { hands: Hands; kept: KeptStates<KeptLink> }) {
    [this.#core, this.#hands, this.#kept] = [core, hands, kept];
  }

  apply({ control, derived }: ControlSite & DerivedSite): void {
    this.#configs = new Map(control?.links.map((config) => [config.to, config]));
    this.#writers = new Map(
      control?.links.flatMap(({ name, to, twins }) => [to, ...twins].map((tag) => [tag, name] as const)),
    );
    this.#derived = new Map(control && derived.map((config) => [config.name, config]));
  }

  rename(renames: readonly Rename[]): void {
    for (const [to, kept] of this.#kept.entries()) {
      if (renamed(to, renames) !== to) this.#kept.set(renamed(to, renames), kept);
    }
  }

  activate({ isWarmTakeover }: { isWarmTakeover: boolean }): void {
    const before = this.running;
    this.running = new Map(
      this.#configs.entries().map(([to, config]) => {
        const old = before.get(to);
        if (old && isDeepStrictEqual(old.config, config)) return [to, old];

        const isInHand = (): boolean => this.#hands.has("link", config.name);
        return [
          to,
          new Link(config, {
            core: this.#core,
            kept: this.#kept,
            turns: this.#turns,
            isInHand,
            previous: old,
            isWarmTakeover,
          }),
        ];
      }),
    );
    for (const [to, link] of before) if (this.running.get(to) !== link) link.close();
    for (const [to] of this.#kept.entries()) if (!this.running.has(to)) this.#kept.set(to, undefined);
    this.#index.capacity = -1;
    this.#unsubscribe?.();
    this.#unsubscribe = this.running.size > 0 ? this.#core.tags.subscribe((ids) => this.#changed(ids)) : undefined;
  }

  /** Resolves once the writes that are under way are in the record. */
  deactivate(): Promise<void> {
    this.#unsubscribe?.();
    for (const link of this.running.values()) link.close();
    this.running = new Map();
    return this.#turns.ended();
  }

  tick(): void {
    for (const link of this.running.values()) link.step();
  }

  objection(tag: string, user: string): CheckedResult | undefined {
    const name = this.#writers.get(tag);
    if (name === undefined || user === linkUser(name) || this.#hands.has("link", name)) return undefined;
    return { ...objection("linked", say.linked({ tag, name })), link: name };
  }

  views(): LinkView[] {
    return [...this.#configs].map(([to, config]) =>
      linkView(config, {
        running: this.running.get(to),
        kept: this.#kept.get(to),
        hand: this.#hands.of("link", config.name),
        derived: this.#derived,
      })
    );
  }

  #changed(ids: Uint32Array): void {
    const { tags } = this.#core;
    if (this.#index.capacity !== tags.capacity) {
      this.#index = { capacity: tags.capacity, byTag: new Map() };
      for (const link of this.running.values()) {
        const own = [link.config.from, link.config.to].flatMap((name) => tags.find(name) ?? []);
        for (const id of own) this.#index.byTag.getOrInsert(id, []).push(link);
      }
    }
    for (let i = 0; i < ids.length; i++) this.#index.byTag.get(ids[i]!)?.forEach((link) => link.step());
  }
}
