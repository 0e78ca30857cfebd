import { worded } from "../../../messages/worded.ts";
import { type Conditions, Findings } from "../../alarms/api.ts";
import type { Clock } from "../../base/clock.ts";
import type { BrokerLink } from "./broker_link.ts";
import type { RemoteCabinet } from "./cabinet.ts";
import { say } from "./messages.ts";

/** A takeover in a cabinet, or a rebirth, is over sooner than this. */
const PATIENCE_MS = { dead: 3000, silent: 10_000 };
/** Rebirths are asked for in turn, so a large plant takes longer to come in. */
const MS_PER_CABINET = 100;

/** Raises one alarm for a lost broker, or else one for each cabinet that is lost behind it. */
export class LostCabinets {
  readonly #clock: Clock;
  readonly #conditions: Conditions;
  readonly #downSinceMs = new WeakMap<RemoteCabinet, number>();

  constructor(clock: Clock, conditions: Conditions) {
    this.#clock = clock;
    this.#conditions = conditions;
  }

  check(cabinets: ReadonlyMap<string, RemoteCabinet>, links: ReadonlyMap<string, BrokerLink>): void {
    const [nowMs, findings] = [this.#clock.now(), new Findings()];
    for (const [url, { dialler: { connection, since, failures, reason }, config }] of links) {
      const key = { source: `broker.${config.host}:${config.port}`, kind: "lost" };
      if (!connection) findings.unknown(key);
      if (connection || failures === 0 || nowMs - since.nowMs < PATIENCE_MS.dead) continue;
      const message = say.brokerAlarm({ url, cause: reason });
      findings.holds({ ...key, priority: "high", ...worded("message", message) });
    }
    for (const [name, cabinet] of cabinets) {
      const { reason, config, isDead } = cabinet;
      const key = { source: `device.${name}`, kind: "lost" };
      if (reason) findings.unknown(key);
      if (!reason || !links.get(config.broker.url)?.dialler.connection) {
        this.#downSinceMs.delete(cabinet);
        continue;
      }
      const patienceMs = isDead ? PATIENCE_MS.dead : PATIENCE_MS.silent + cabinets.size * MS_PER_CABINET;
      if (nowMs - this.#downSinceMs.getOrInsert(cabinet, nowMs) < patienceMs) continue;
      findings.holds({ ...key, priority: "high", ...worded("message", say.lostAlarm({ name, cause: reason })) });
    }
    findings.report(this.#conditions);
  }
}
