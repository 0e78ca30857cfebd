import { alarmId, type Condition, type ConditionKey, type Conditions } from "./api.ts";

/** What one look at the gateway found: the conditions that hold, and those of which it cannot tell. */
export class Findings {
  readonly conditions: Condition[] = [];
  readonly #unknown = new Set<string>();

  holds(condition: Condition): void {
    this.conditions.push(condition);
  }

  unknown(key: ConditionKey): void {
    this.#unknown.add(alarmId(key));
  }

  report(to: Conditions): void {
    to.set(this.conditions, { unknown: (key) => this.#unknown.has(alarmId(key)) });
  }
}
