import type { Clock } from "../../base/clock.ts";
import type { DeviceView, SiteView } from "../../core/views/views.ts";
import { os } from "../../os/os.ts";
import type { PairApi } from "../../redundancy/pair/api.ts";
import type { ReplicationApi } from "../../redundancy/replication/api.ts";
import { say } from "./messages.ts";
import type { Trial } from "./trial.ts";

const MOST_NAMES = 3;
/** A new standby opens its connections before it asks for the role, and asks no more often than this. */
const WARM_MS = 1000;

export interface TrialHost {
  clock: Clock;
  pair: PairApi;
  replication: ReplicationApi;
  devices(): DeviceView[];
  site(): SiteView;
}

/** Whether a device answers, and something in its answers can be used. */
export function isReached({ state, tags }: DeviceView): boolean {
  return state === "up" && (tags.good > 0 || tags.total === 0);
}

/** The new version's part in its own probation: it reports to the watcher and, as a standby, asks for the role. */
export class OnTrial {
  readonly trial: Trial;
  readonly #gateway: TrialHost;
  #count = 0;
  #hasLed = false;
  #askAtMs = Infinity;

  constructor(trial: Trial, gateway: TrialHost) {
    this.trial = trial;
    this.#gateway = gateway;
  }

  /** Call it from the scan thread, a few times a second, and never before the last call has ended. */
  async tick(): Promise<void> {
    const { trial } = this;
    if (!os.processes.isRunning(await trial.read("watcher") ?? 0)) {
      return await trial.fail({ reason: say.watcherEnded });
    }
    this.#askForRole();
    const lost = this.#lost();
    const pulse = { leading: this.#gateway.pair.leading, lost: lost.length, names: lost.slice(0, MOST_NAMES) };
    // To the watcher, a pulse that cannot be written is a hang.
    await trial.beat({ count: ++this.#count, ...pulse }).catch(() => {});
  }

  #lost(): string[] {
    const devices = new Map(this.#gateway.devices().map((device) => [device.name, device]));
    const siteChanged = this.#gateway.site().revision > 1;
    return this.trial.record.reached.filter((name) => {
      const device = devices.get(name);
      return device ? !isReached(device) && !device.outOfScan : !siteChanged;
    });
  }

  #askForRole(): void {
    const { clock, pair, replication } = this.#gateway;
    this.#hasLed ||= pair.leading;
    if (this.#hasLed) return;
    const warm = pair.status().role === "standby" && replication.status()?.live;
    this.#askAtMs = warm ? Math.min(this.#askAtMs, clock.now() + WARM_MS) : Infinity;
    if (clock.now() < this.#askAtMs) return;
    this.#askAtMs = Infinity;
    void pair.switchover(this.trial.record.attempt.user);
  }
}
