import type { Cancel } from "../../../drivers/driver.ts";
import type { Core } from "../../core/feature.ts";
import type { RelayConfig } from "./config.ts";
import { Confirmation, type Sight } from "./confirmation.ts";
import { type Rule, rulesOf } from "./fault_rules.ts";
import { Followers, goodLevel } from "./signals.ts";

/** A read that changes nothing is announced to nobody, so a rule that waits for one looks this often. */
const LOOK_MS = 4;

interface Watched {
  relay: RelayConfig;
  rule: Rule;
  confirmation: Confirmation;
}

/** A rule's confirmed state. `asked` is the first of its bits. */
export interface Verdict {
  relay: RelayConfig;
  kind: Rule["kind"];
  holds: boolean;
  asked: boolean;
}

/** Runs the rules of relays on the tag table, and tells each confirmed change. The first state counts as a change. */
export class FaultWatch {
  readonly #core: Pick<Core, "clock" | "tags">;
  readonly #tell: (verdict: Verdict) => void;
  readonly #pending = new Set<Watched>();
  readonly #watched = new Map<string, Watched>();
  #holdMs = 0;
  #unsubscribe: Cancel | undefined;
  #cancelLook: Cancel | undefined;

  constructor(core: Pick<Core, "clock" | "tags">, tell: (verdict: Verdict) => void) {
    this.#core = core;
    this.#tell = tell;
  }

  /** Watches these relays from now on, and confirms the state of each anew. */
  follow(relays: readonly RelayConfig[], holdMs: number): void {
    this.close();
    this.#holdMs = holdMs;
    const followers = new Followers<Watched>(this.#core.tags);
    for (const relay of relays) {
      for (const rule of rulesOf(relay.signals)) {
        const watched = { relay, rule, confirmation: new Confirmation() };
        this.#watched.set(`${relay.id} ${rule.kind}`, watched);
        for (const { tag } of rule.inputs) followers.add(tag, watched);
      }
    }
    this.#unsubscribe = this.#core.tags.subscribe((ids) => this.#look(followers.of(ids)));
    this.#look(this.#watched.values());
  }

  /** Whether a relay has this rule. */
  has(relay: string, kind: string): boolean {
    return this.#watched.has(`${relay} ${kind}`);
  }

  /** Nothing until it is confirmed. */
  state(relay: string, kind: Rule["kind"]): boolean | undefined {
    return this.#watched.get(`${relay} ${kind}`)?.confirmation.state;
  }

  close(): void {
    this.#unsubscribe?.();
    this.#cancelLook?.();
    this.#cancelLook = undefined;
    this.#pending.clear();
    this.#watched.clear();
  }

  #look(all: Iterable<Watched>): void {
    const { clock } = this.#core;
    const time = { nowMs: clock.now(), holdMs: this.#holdMs };
    for (const watched of all) {
      const { relay, rule, confirmation } = watched;
      const sight = this.#sight(watched);
      const changed = confirmation.see(sight, time);
      if (confirmation.pending) this.#pending.add(watched);
      else this.#pending.delete(watched);
      if (changed) this.#tell({ relay, kind: rule.kind, holds: sight!.holds, asked: sight!.pattern === 1 });
    }
    if (this.#pending.size === 0) return;
    this.#cancelLook ??= clock.after(LOOK_MS, () => {
      this.#cancelLook = undefined;
      this.#look(this.#pending);
    });
  }

  #sight({ rule: { inputs, holds }, relay: { lagMs } }: Watched): Sight | undefined {
    const { tags } = this.#core;
    const bits = inputs.map((input) => goodLevel(tags, input));
    if (!bits.every((bit) => bit !== undefined)) return undefined;
    const reads = inputs.map(({ tag }) => tags.readUtcMs(tags.find(tag)!));
    return { holds: holds(bits), pattern: Number(bits[0]), reads, lagMs };
  }
}
