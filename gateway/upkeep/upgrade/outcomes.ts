import { messageOf } from "../../../messages/error.ts";
import { type Message, plain } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import { alarmId, type AlarmsApi } from "../../alarms/api.ts";
import type { Core } from "../../core/feature.ts";
import type { Attempt, Outcome, UpgradeView } from "./api.ts";
import { say } from "./messages.ts";

export const UPGRADE_KIND = "upgrade";

const MOST_SHOWN = 20;
const MOST_REASON_CHARS = { en: 200, ko: 100 };

type Data = Omit<Outcome, "user">;

/** Tells how upgrades ended: in the log, in the journal and, for a rollback, as an alarm. */
export class Outcomes {
  /** This node's, short enough for a heartbeat. */
  last: Outcome | undefined;
  readonly #core: Core;
  readonly #alarms: AlarmsApi;

  constructor(core: Core, alarms: AlarmsApi) {
    this.#core = core;
    this.#alarms = alarms;
  }

  async restore(): Promise<void> {
    const entry = (await this.#core.journal.state(UPGRADE_KIND)).find(({ key }) => key === this.#node);
    this.last ??= entry && { ...entry.data as Data, user: entry.user ?? "" };
  }

  async began(attempt: Attempt): Promise<void> {
    this.#core.log.info(say.began({ user: attempt.user, from: attempt.from, to: attempt.to }));
    await this.#append(attempt);
  }

  /** Recording the same upgrade again changes nothing. */
  async record(given: Outcome): Promise<void> {
    if (given.id === this.last?.id) return;
    const whole = messageIn(given, "reason");
    const cause = whole &&
      { code: whole.code, en: whole.en.slice(0, MOST_REASON_CHARS.en), ko: whole.ko.slice(0, MOST_REASON_CHARS.ko) };
    const { to, result } = this.last = { ...given, ...worded("reason", cause) };
    if (result === "passed") this.#core.log.info(say.passed({ to }));
    else this.#core.log.warn((result === "cancelled" ? say.cancelled : say.rolledBack)({ to, cause: cause! }));
    await this.#append(this.last, "set");
  }

  async past(): Promise<UpgradeView["past"]> {
    const query = { kinds: [UPGRADE_KIND], key: this.#node, limit: 2 * MOST_SHOWN };
    return (await this.#core.journal.entries(query)).filter(({ data }) => (data as Data).result).slice(0, MOST_SHOWN)
      .map(({ data, user = "", timeMs }) => ({ ...data as Data, user, time: new Date(timeMs).toISOString() }));
  }

  /** For the node that leads. A rollback is an event, so its alarm stands only until it is acknowledged. */
  alarm(node: string, outcome: Outcome): void {
    const { id, from, to, result } = outcome;
    const key = { source: `node.${node}`, kind: "upgrade" };
    const conditions = this.#alarms.owner(UPGRADE_KIND);
    const alarm = this.#alarms.get(alarmId(key));
    const message = result === "rolled_back" && say.rolledBackAlarm({ id, from, to, cause: reasonOf(outcome) });
    if (message && alarm?.message !== message.en) {
      conditions.clear(key);
      conditions.raise({ ...key, priority: "high", ...worded("message", message) });
    } else if (alarm?.active && (alarm.acknowledged || result === "passed")) conditions.clear(key);
  }

  get #node(): string {
    return this.#core.pair.status().node;
  }

  async #append({ user, ...data }: Attempt, state?: "set"): Promise<void> {
    const { journal, clock, log } = this.#core;
    await journal.append([{ kind: UPGRADE_KIND, key: this.#node, user, data, state, timeMs: clock.utc() }])
      .catch((error) => log.warn(say.notJournalled({ cause: messageOf(error) })));
  }
}

/** Why an upgrade did not pass. */
export function reasonOf(outcome: Outcome): Message {
  return messageIn(outcome, "reason") ?? plain("");
}
