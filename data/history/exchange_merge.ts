/** Merges a tag a minute at a time. A row that only one node has, or that both have alike, is never decoded. */
import { QUALITIES } from "../quality.ts";
import type { Stretch } from "../replica.ts";
import type { Sample } from "../store.ts";
import { minutesOf, samplesOf, type Span } from "./exchange_spans.ts";
import type { HourFile } from "./hour_file.ts";
import { hourOf, MINUTE_MS } from "./layout.ts";
import { better, sameState, TimelineMerger } from "./merge_timelines.ts";
import { valueText } from "./packing.ts";

/** A row of numbers or bits. */
const PLAIN = /^\{(?:"\d+":(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]\d+)?|true|false)(?:,(?=")|\}$))+$/;
const REPEAT = /:([^,]+),"\d+":\1[,}]/;

/** What a tag needs here. */
export interface Edits {
  opening?: Sample;
  minutes: Parameters<HourFile["putMinute"]>[1][];
  /** The hour's last sample, up to the end of the last of those minutes. */
  last?: Sample;
  /** The times of the first and the last sample that is new. */
  firstMs: number;
  lastMs: number;
}

/** Whether a row is sound, and each of its samples is a change. */
export function isPlain(row: string): boolean {
  return PLAIN.test(row) && !REPEAT.test(row);
}

/** `theirs` holds nothing outside the stretch, and no row that is not plain. */
export function planEdits(ours: Span, { theirs, stretch }: { theirs: Span; stretch: Stretch }): Edits {
  const [fromMs, toMs] = stretch;
  const hourMs = hourOf(fromMs);
  const [firstMinute, lastMinute] = minutesOf(stretch);
  const edge = ours.minutes[firstMinute];
  const before = (Array.isArray(edge) ? edge.findLast(({ timeMs }) => timeMs < fromMs) : undefined) ?? ours.before;
  const opening = better(before, theirs.before);
  const merger = new TimelineMerger(before, theirs.before);
  const edits: Edits = { minutes: [], firstMs: Infinity, lastMs: -Infinity };
  const note = ({ timeMs }: Sample): void => {
    edits.firstMs = Math.min(edits.firstMs, timeMs);
    edits.lastMs = Math.max(edits.lastMs, timeMs);
  };
  if (fromMs === hourMs && !sameSample(opening, before)) edits.opening = opening;
  let carried = fromMs > hourMs && !sameState(opening, before) ? opening : undefined;
  let prior = firstMinute > 0 && ours.before && ours.before.timeMs >= hourMs ? ours.before : undefined;
  for (let minute = firstMinute; minute <= lastMinute; minute++) {
    const [own, given] = [ours.minutes[minute], theirs.minutes[minute]];
    if (!own && !given && !carried) continue;
    const startMs = hourMs + minute * MINUTE_MS;
    const row = carried || (own && given && own !== given) ? undefined : own ?? given;
    const ends = typeof row === "string" && (given || isPlain(row)) && endsOf(row, startMs);
    if (ends && merger.passOver(ends, { ours: !!own, theirs: !!given })) {
      prior = ends[1];
      if (own) continue;
      edits.minutes.push({ minute, rows: [row], replaces: false });
      edits.last = prior;
      ends.forEach(note);
      continue;
    }
    const old = samplesOf(own, startMs);
    const within = old.filter(({ timeMs }) => timeMs >= fromMs && timeMs < toMs);
    const merged = merger.merge(within, samplesOf(given, startMs));
    if (carried && merged[0]?.timeMs !== fromMs) merged.unshift({ ...carried, timeMs: fromMs });
    carried = undefined;
    let samples = old;
    if (merged.length !== within.length || !merged.every((sample, i) => sameSample(sample, within[i]))) {
      samples = [...old.filter(({ timeMs }) => timeMs < fromMs), ...merged, ...old.filter((s) => s.timeMs >= toMs)];
      edits.minutes.push({ minute, rows: rowsOf(samples), replaces: !!own });
      edits.last = samples.at(-1) ?? prior;
      let i = 0;
      for (const sample of merged) {
        while (i < within.length && within[i]!.timeMs < sample.timeMs) i++;
        if (!sameSample(sample, within[i])) note(sample);
      }
    }
    prior = samples.at(-1) ?? prior;
  }
  return edits;
}

/** The tag's batches must have been compacted, up to the last minute that is edited. */
export function applyEdits(file: HourFile, { tag, edits }: { tag: number; edits: Edits }): void {
  const { opening, minutes, last } = edits;
  if (opening) file.putOpening(tag, opening);
  for (const minute of minutes) file.putMinute(tag, minute);
  if (minutes.length > 0) file.closeWith(tag, { minute: minutes.at(-1)!.minute, last });
}

function rowsOf(samples: Sample[]): string[] {
  return QUALITIES.map((wanted) => {
    const parts = samples.filter(({ quality }) => quality === wanted)
      .map(({ timeMs, value }) => `"${timeMs % MINUTE_MS}":${valueText(value)}`);
    return parts.length > 0 ? `{${parts.join()}}` : "";
  });
}

function endsOf(row: string, startMs: number): [first: Sample, last: Sample] {
  const at = (start: number): Sample => {
    const colon = row.indexOf(":", start);
    const value = JSON.parse(row.slice(colon + 1, row.indexOf(",", colon)));
    return { timeMs: startMs + Number(row.slice(start + 2, colon - 1)), value, quality: "good" };
  };
  return [at(0), at(Math.max(0, row.lastIndexOf(",")))];
}

function sameSample(a: Sample | undefined, b: Sample | undefined): boolean {
  return a?.timeMs === b?.timeMs && sameState(a, b);
}
