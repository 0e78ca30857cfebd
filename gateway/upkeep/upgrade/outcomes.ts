import { alarmId, type AlarmsApi } from "../../alarms/api.ts";
import { messageOf } from "../../base/log.ts";
import type { Core } from "../../core/feature.ts";
import type { Attempt, Outcome, UpgradeView } from "./api.ts";

export const UPGRADE_KIND = "upgrade";

const MOST_SHOWN = 20;
const MOST_REASON_CHARS = 200;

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
    this.#core.log.info(`${attempt.user} began an upgrade from version ${attempt.from} to ${attempt.to}`);
    await this.#append(attempt);
  }

  /** Recording the same upgrade again changes nothing. */
  async record(given: Outcome): Promise<void> {
    if (given.id === this.last?.id) return;
    const { to, result, reason } = this.last = { ...given, reason: given.reason?.slice(0, MOST_REASON_CHARS) };
    if (result === "passed") this.#core.log.info(`version ${to} passed its probation`);
    else this.#core.log.warn(`the upgrade to version ${to} was ${result.replace("_", " ")}: ${reason}`);
    await this.#append(this.last, "set");
  }

  async past(): Promise<UpgradeView["past"]> {
    const query = { kinds: [UPGRADE_KIND], key: this.#node, limit: 2 * MOST_SHOWN };
    return (await this.#core.journal.entries(query)).filter(({ data }) => (data as Data).result).slice(0, MOST_SHOWN)
      .map(({ data, user = "", timeMs }) => ({ ...data as Data, user, time: new Date(timeMs).toISOString() }));
  }

  /** For the node that leads. A rollback is an event, so its alarm stands only until it is acknowledged. */
  alarm(node: string, { id, from, to, result, reason }: Outcome): void {
    const key = { source: `node.${node}`, kind: "upgrade" };
    const conditions = this.#alarms.owner(UPGRADE_KIND);
    const alarm = this.#alarms.get(alarmId(key));
    const message = `Upgrade ${id} to version ${to} was rolled back to ${from}: ${reason}`;
    const messageKo = `${to} 버전 업그레이드(${id})가 실패하여 ${from} 버전으로 복구되었습니다: ${reason}`;
    if (result === "rolled_back" && alarm?.message !== message) {
      conditions.clear(key);
      conditions.raise({ ...key, priority: "high", message, messageKo });
    } else if (alarm?.active && (alarm.acknowledged || result === "passed")) conditions.clear(key);
  }

  get #node(): string {
    return this.#core.pair.status().node;
  }

  async #append({ user, ...data }: Attempt, state?: "set"): Promise<void> {
    const { journal, clock, log } = this.#core;
    await journal.append([{ kind: UPGRADE_KIND, key: this.#node, user, data, state, timeMs: clock.utc() }])
      .catch((error) => log.warn(`an upgrade is not in the journal: ${messageOf(error)}`));
  }
}
