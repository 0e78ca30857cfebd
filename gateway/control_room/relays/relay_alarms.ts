import { type Worded, worded } from "../../../messages/worded.ts";
import type { Condition, ConditionKey, Conditions } from "../../alarms/api.ts";
import { type AlarmWords, FAULT_KINDS, FAULT_NAMES, type FaultKind, faultWords, rulesOf } from "./fault_rules.ts";
import type { Position } from "./layout.ts";
import { type Wear, wearWords } from "./wear.ts";

/** The warning, and the call for replacement that follows it. */
export const WEAR_KINDS = { soon: "wear", due: "replace" } as const;
/** Every kind of alarm that a position can have. */
export const RELAY_ALARM_KINDS: readonly string[] = [...FAULT_KINDS, ...Object.values(WEAR_KINDS)];

/** Words the relays' conditions for the alarms. */
export class RelayAlarms {
  readonly #conditions: Conditions;

  constructor(conditions: Conditions) {
    this.#conditions = conditions;
  }

  fault(position: Position, { kind, holds, asked }: { kind: FaultKind; holds: boolean; asked: boolean }): void {
    const key = { source: position.id, kind };
    if (!holds || position.entry.spare) this.#conditions.clear(key);
    else this.#conditions.raise({ ...key, priority: "high", ...located(position, faultWords(kind, asked)) });
  }

  wear(position: Position, wear: Wear): void {
    for (const [state, kind] of Object.entries(WEAR_KINDS)) {
      const key = { source: position.id, kind };
      const priority = state === "due" ? "medium" : "low";
      if (wear.state !== state) this.#conditions.clear(key);
      else this.#conditions.raise({ ...key, priority, ...located(position, wearWords(wear)) });
    }
  }

  isWarned(relay: string): boolean {
    return this.#conditions.isActive({ source: relay, kind: WEAR_KINDS.soon });
  }

  /** Clears the alarms that nothing watches any more. */
  keepOnly(watched: (key: ConditionKey) => boolean): void {
    this.#conditions.set([], { unknown: watched });
  }
}

/** The faults that a position can have. */
export function possibleFaults(position: Position | undefined): Condition[] {
  if (!position?.config || position.entry.spare) return [];
  return rulesOf(position.config.signals).flatMap(({ kind }): Condition[] =>
    kind === "replaced"
      ? []
      : [{ source: position.id, kind, priority: "high", ...located(position, FAULT_NAMES[kind]) }]
  );
}

/** An alarm says where to go and what has stopped. */
function located({ cabinet, entry }: Position, words: AlarmWords): Worded<"message"> {
  const about = [cabinet, entry.name, entry.switches].filter((part) => part).join(", ");
  return worded("message", words({ about }));
}
