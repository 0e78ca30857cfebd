import type { PolledDriver } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";
import type { Log } from "../../base/log.ts";
import type { OpenChannel } from "../../core/line/channel.ts";
import type { LineConfig } from "../../core/line/line_url.ts";
import { Traffic } from "../../core/line/traffic.ts";
import { type Candidate, candidatesOf, USUAL_STATIONS, withSettings } from "./candidates.ts";
import { say } from "./messages.ts";
import { ProbePort } from "./probe_port.ts";

interface ProbeSetup {
  clock: Clock;
  open: OpenChannel;
  /** Told what is being tried. */
  log: Log;
  drivers: readonly PolledDriver[];
  stations?: readonly number[];
  /** How long a device has to answer. */
  timeoutMs?: number;
  /** When to give up looking for a first device. */
  withinMs?: number;
  /** Ask even though something on the line talks unasked. */
  force?: boolean;
}

export interface ProbeResult {
  /** The line at the setting that was answered, and its devices. */
  found?: { line: LineConfig; devices: Candidate[] };
  /** The adapter hands back what is sent. */
  echo: boolean;
  /** The devices answer to any station number, so only the likeliest is given. */
  anyStation: boolean;
  /** The URLs at which bytes came that were no answer. */
  stirred: string[];
  /** How many pairs of a setting and a station were tried, and how many there are. */
  tried: number;
  total: number;
}

/** Long enough to hear a master that scans once a second. */
const LISTEN_MS = 1100;
/** Weighs the order of tries, so that every setting is tried at the likeliest station before the search gives up. */
const SETTINGS_HEAD_START = 4;
/** Opening a port may put a glitch on the line. */
const GLITCH_BYTES = 3;
/** One is asked after every station has answered, to tell a full bus from a device that ignores the number. */
const UNLIKELY_STATIONS = [13, 29, 59, 97];

/** Finds a line's devices with harmless reads. `settings` are the line at each speed and parity, likeliest first. */
export async function probe(settings: readonly LineConfig[], setup: ProbeSetup): Promise<ProbeResult> {
  const search = new Search(setup);
  try {
    return await search.run(settings);
  } finally {
    search.close();
  }
}

class Search {
  readonly #setup: ProbeSetup;
  readonly #traffic: Traffic;
  readonly #candidates: Candidate[];
  readonly #stirred = new Set<string>();
  #port: ProbePort | undefined;
  #echo = false;

  constructor(setup: ProbeSetup) {
    this.#setup = setup;
    this.#traffic = new Traffic(setup.clock);
    this.#candidates = setup.drivers.flatMap((driver) => candidatesOf(driver, setup.stations ?? USUAL_STATIONS));
  }

  async run(settings: readonly LineConfig[]): Promise<ProbeResult> {
    const { clock, log, withinMs = 120_000, force } = this.#setup;
    if (!force) await this.#expectSilence(settings[0]!);
    const byRank = Map.groupBy(this.#candidates, ({ rank }) => rank);
    const steps = settings
      .flatMap((line, index) =>
        [...byRank].map(([rank, group]) => ({ line, group, rank, odds: (index + SETTINGS_HEAD_START) * (rank + 1) }))
      )
      .sort((a, b) => a.odds - b.odds);
    const endMs = clock.now() + withinMs;
    let tried = 0;
    let first: Candidate | undefined;
    let found: Pick<ProbeResult, "found" | "anyStation"> = { anyStation: false };
    for (const { line, group, rank } of steps) {
      if (clock.now() >= endMs) break;
      if (rank === 0) log.info(say.trying({ url: line.url }));
      for (const candidate of group) if (!first && await this.#answers(candidate, line)) first = candidate;
      tried++;
      if (!first) continue;
      found = await this.#sweep(first, line);
      break;
    }
    return { ...found, echo: this.#echo, stirred: [...this.#stirred], tried, total: steps.length };
  }

  close(): void {
    this.#port?.close();
  }

  async #expectSilence(line: LineConfig): Promise<void> {
    const port = this.#portAt(line);
    await port.listen(LISTEN_MS);
    if (port.heardBytes <= GLITCH_BYTES) return;
    throw new Error(
      `${line.bus}: ${port.heardBytes} bytes came unasked, so another master may be on this line, and nothing was sent ` +
        "(disconnect it, or add --force if it is a device that talks by itself)",
    );
  }

  /** Asks every station that could share a bus with the first one found. */
  async #sweep(first: Candidate, line: LineConfig): Promise<Pick<ProbeResult, "found" | "anyStation">> {
    const { driver } = first;
    this.#setup.log.info(say.answers({ driver: driver.name, url: line.url }));
    const sharesBus = (other: Candidate): boolean =>
      other.driver === driver && (driver.busOptions ?? []).every((key) => other.values[key] === first.values[key]);
    const peers = this.#candidates.filter(sharesBus);
    const answered = new Map([[first.station, first]]);
    for (const peer of peers) {
      if (!answered.has(peer.station) && await this.#answers(peer, line)) answered.set(peer.station, peer);
    }
    const unlikely = candidatesOf(driver, UNLIKELY_STATIONS).findLast((each) =>
      sharesBus(each) && !answered.has(each.station)
    );
    const anyStation = answered.size > 1 && peers.every(({ station }) => answered.has(station)) &&
      (unlikely ? await this.#answers(unlikely, line) : answered.size >= USUAL_STATIONS.length);
    // On a point-to-point link, a command to the gateway's own number reaches the one device a second time.
    const ownStation = driver.options.source?.default;
    if (answered.size > 1 && typeof ownStation === "number") answered.delete(ownStation);
    const devices = anyStation ? [first] : [...answered.values()].sort((a, b) => a.station! - b.station!);
    return { found: { line: this.#portAt(line).line, devices }, anyStation };
  }

  /** Asks once more after a sign of life, since the frames of other protocols may have confused the device. */
  async #answers(candidate: Candidate, line: LineConfig): Promise<boolean> {
    let response = await this.#portAt(line).ask(candidate);
    if (response === "echo" && !this.#echo) {
      this.#echo = true;
      this.#setup.log.info(say.echoes);
      await this.#port!.listen(LISTEN_MS);
      response = await this.#portAt(line).ask(candidate);
    }
    if (response === "bytes") response = await this.#portAt(line).ask(candidate);
    if (response === "bytes") this.#stirred.add(line.url);
    return response === "answer";
  }

  #portAt(setting: LineConfig): ProbePort {
    const line = this.#echo ? withSettings(setting, { echo: true }) as LineConfig : setting;
    if (this.#port?.line.url === line.url) return this.#port;
    const { clock, open, timeoutMs = 150 } = this.#setup;
    this.#port?.close();
    return this.#port = new ProbePort(line, { clock, open, timeoutMs, traffic: this.#traffic });
  }
}
