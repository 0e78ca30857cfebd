import type { OptionValues, PolledDriver, Problem } from "../../../drivers/driver.ts";
import { type LineConfig, parseLineUrl } from "../../core/line/line_url.ts";
import { isProblem } from "../../formats/config/fields.ts";
import { defaultOptions } from "../../site/driver_options.ts";
import { say } from "./messages.ts";

/** One device that might be on the line. */
export interface Candidate {
  driver: PolledDriver;
  /** What a site file would have to say under `options`. */
  values: OptionValues;
  /** As the driver parsed them. */
  options: unknown;
  /** Nothing for a protocol that has no stations. */
  station?: number;
  /** 0 for the driver's likeliest station. */
  rank: number;
}

/** Likeliest first. */
const SPEEDS = [9600, 19_200, 38_400, 115_200, 57_600, 4800, 2400, 1200];
const PARITIES = ["none", "even", "odd"];
/** A bus seldom carries more than 32 loads, and they are mostly numbered from the bottom. */
export const USUAL_STATIONS = Array.from({ length: 32 }, (_, station) => station);

/** The line at each speed and parity to try, likeliest first. What its URL states is not varied. */
export function lineSettings(
  line: LineConfig,
  { speeds = SPEEDS, parities = PARITIES }: { speeds?: readonly (number | string)[]; parities?: readonly string[] },
): LineConfig[] | Problem {
  if (line.kind !== "serial") return [line];
  const stated = new URLSearchParams(line.url.split("?")[1]?.toLowerCase());
  const choices = (key: string, values: readonly (number | string)[]) => stated.get(key) ? [stated.get(key)!] : values;
  const settings = choices("baud", speeds).flatMap((baud, speedRank) =>
    choices("parity", parities).map((parity, parityRank) => ({
      line: withSettings(line, { baud, parity }),
      odds: (speedRank + 1) * (parityRank + 1),
    }))
  );
  const lines = settings.sort((a, b) => a.odds - b.odds).map(({ line }) => line);
  return lines.find(isProblem) ?? lines as LineConfig[];
}

/** The same line with these settings in its URL. */
export function withSettings(line: LineConfig, settings: Record<string, unknown>): LineConfig | Problem {
  const [target, query] = line.url.split("?");
  const merged = new URLSearchParams(query?.toLowerCase());
  for (const [key, value] of Object.entries(settings)) merged.set(key, String(value));
  const changed = parseLineUrl(`${target}?${merged}`);
  return isProblem(changed)
    ? { problem: say.badLine({ url: `${target}?${merged}`, cause: changed.problem }) }
    : changed;
}

/** Each of a driver's `probeOptions` at each of these stations that it has, less those that are alike on the wire. */
export function candidatesOf(driver: PolledDriver, stations: readonly number[]): Candidate[] {
  const parse = (values: OptionValues): unknown => driver.parseOptions({ ...defaultOptions(driver), ...values });
  const seen = new Set<string>();
  return likeliestStations(driver, stations).flatMap((station, rank) =>
    (driver.probeOptions ?? [{}]).flatMap((variant) => {
      const address = station === undefined ? {} : { [driver.stationOption!]: station };
      const options = parse({ ...address, ...variant });
      const identity = JSON.stringify(options);
      if (isProblem(options) || seen.has(identity)) return [];
      seen.add(identity);
      // An option with no default that changes nothing here was not found out, so it is not reported.
      const told = Object.entries(variant).filter(([key]) =>
        driver.options[key]?.default !== undefined ||
        JSON.stringify(parse({ ...address, ...variant, [key]: undefined })) !== identity
      );
      return [{ driver, values: { ...address, ...Object.fromEntries(told) }, options, station, rank }];
    })
  );
}

function likeliestStations(driver: PolledDriver, stations: readonly number[]): (number | undefined)[] {
  const spec = driver.options[driver.stationOption ?? ""];
  if (spec?.kind !== "integer") return [undefined];
  const odds = (station: number): number => station === spec.default ? -1 : station || Number.MAX_SAFE_INTEGER;
  return stations.filter((station) => station >= spec.min && station <= spec.max).sort((a, b) => odds(a) - odds(b));
}

/** `1-8,17` as numbers. */
export function parseStations(text: string): number[] | Problem {
  const stations = new Set<number>();
  for (const part of text.split(",")) {
    const [, first, last = first] = /^\s*(\d{1,4})(?:-(\d{1,4}))?\s*$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last))) return { problem: say.notStations({ text }) };
    for (let station = Number(first); station <= Number(last); station++) stations.add(station);
  }
  return [...stations];
}
