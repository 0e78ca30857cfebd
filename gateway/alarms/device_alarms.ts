import type { Cancel } from "../../drivers/driver.ts";
import { diagnosed } from "../core/devices/lines_of.ts";
import type { Core } from "../core/feature.ts";
import type { Device } from "../core/scan/device.ts";
import { plcStatus } from "../core/scan/device_views.ts";
import type { Conditions } from "./api.ts";
import { plcFault, plcStopped, watchdogFrozen } from "./device_conditions.ts";
import { Findings } from "./findings.ts";
import { type Answering, LostDevices } from "./lost_devices.ts";

/** Lost devices and buses, and PLCs that have stopped. */
export class DeviceAlarms {
  readonly #core: Core;
  readonly #conditions: Conditions;
  readonly #lost = new LostDevices();
  /** Since when each device has been answering, and not saying that it is stopped. */
  readonly #runningSinceMs = new WeakMap<Device, number>();
  readonly #cancels: Cancel[];
  #statusIds = new Set<number | undefined>();
  /** The devices whose loss the diagnosis tells of. */
  #diagnosed = new Set<string>();
  #planned: Cancel | undefined;

  constructor(core: Core, conditions: Conditions) {
    this.#core = core;
    this.#conditions = conditions;
    const soon = (): void => void (this.#planned ??= core.clock.after(0, () => this.check()));
    this.#cancels = [
      core.devices.subscribe(soon),
      core.tags.subscribe((ids) => this.#statusIds.size > 0 && ids.some((id) => this.#statusIds.has(id)) && soon()),
    ];
  }

  /** Follows the devices after a new site. */
  follow(): void {
    const { devices, tags, pair } = this.#core;
    const configs = [...devices.devices.values()].map(({ config }) => config);
    this.#diagnosed = new Set(diagnosed(configs, pair.config).map(({ name }) => name));
    const names = [...devices.devices.keys()].flatMap((name) => [`${name}.status.running`, `${name}.status.fault`]);
    this.#statusIds = new Set(names.flatMap((name) => tags.find(name) ?? []));
    this.check();
  }

  check(): void {
    this.#planned?.();
    this.#planned = undefined;
    const devices = [...this.#core.devices.devices.values()];
    const findings = new Findings();
    const plain = devices.filter(({ config }) => !this.#diagnosed.has(config.name));
    this.#lost.find(plain.map(answering), { nowMs: this.#core.clock.now(), findings });
    for (const device of devices) this.#checkProgram(device, findings);
    findings.report(this.#conditions);
  }

  close(): void {
    this.#planned?.();
    for (const cancel of this.#cancels) cancel();
  }

  /** A fault explains a stop, and either explains a frozen watchdog. */
  #checkProgram(device: Device, findings: Findings): void {
    const { clock, tags } = this.#core;
    const { name, watchdog, scanMs, timeoutMs } = device.config;
    const plc = plcStatus(name, tags);
    if (!plc && tags.find(`${name}.status.running`) !== undefined) {
      for (const condition of [plcFault(name), plcStopped(name)]) findings.unknown(condition);
    } else if (plc?.fault) findings.holds(plcFault(name));
    else if (plc && !plc.running) findings.holds(plcStopped(name, plc.mode));
    if (!watchdog) return;
    const mayRun = device.state === "up" && (!plc || (plc.running && !plc.fault));
    if (!mayRun) this.#runningSinceMs.delete(device);
    const forMs = mayRun ? clock.now() - this.#runningSinceMs.getOrInsert(device, clock.now()) : 0;
    const frozen = watchdogFrozen(name, { tag: watchdog.tag, reason: device.blocks.frozen });
    // After a start, a return or a stop, the watchdog needs its own time before it can tell.
    if (forMs <= watchdog.withinMs + 2 * scanMs + timeoutMs) findings.unknown(frozen);
    else if (device.blocks.frozen) findings.holds(frozen);
  }
}

function answering({ config, lines, state, reason, stats: { counters } }: Device): Answering {
  return {
    name: config.name,
    bus: lines[0]?.bus.line.bus,
    state,
    reason,
    requests: counters.requests,
    replies: counters.replies,
    // Each timeout is followed by as long a quiet.
    failsInMs: (config.retries + 1) * 2 * config.timeoutMs,
  };
}
