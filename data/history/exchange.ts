import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MessageError, messageOf } from "../../messages/error.ts";
import { ARG } from "../database.ts";
import { writeAtomically } from "../files.ts";
import { packJson, unpackJson } from "../json_bytes.ts";
import { say } from "../messages.ts";
import type { HistoryFiles, HistoryRequest, InSync, Stretch } from "../replica.ts";
import type { Sample } from "../store.ts";
import { applyEdits, type Edits, isPlain, planEdits } from "./exchange_merge.ts";
import { isWithin, minuteOf, samplesOf, type Span, SpanReader } from "./exchange_spans.ts";
import type { HourFiles } from "./hour_files.ts";
import type { HourReader } from "./hour_reader.ts";
import { hourOf, hourPath, listHours, listMonths, MINUTE_MS, monthPath } from "./layout.ts";
import { archive, archivedFrom, type HourSummary } from "./month_file.ts";
import { inTimeOrder, packSamples, unpackSamples } from "./packing.ts";
import { hour } from "./schema.ts";

/** A page ends at about either, so that no commit waits long for one. */
const PAGE = { characters: 512 * 1024, tags: 512 };
/** Tags are read in lots: at first few, since their size is not known, and never so many that their samples grow old. */
const LOT = { first: 4, most: 32 };

const NAMES = hour.selectFrom("tags").selectAll().where("id", ">=", ARG).orderBy("id").limit(ARG);

/** Its tail holds rows of good samples as the file has them, one a line. */
interface Page {
  stretch: Stretch;
  /** Packed: what it held before the stretch, if anything, and its changes in the minutes for which it has no row. */
  tags: [name: string, samples: string, minutesWithRows?: number[]][];
  /** In their place, for an hour that is purged. */
  summaries?: (HourSummary & { name: string })[];
}

/** The history's side of `HistoryReplica`, on the thread that writes the files. */
export class HistoryExchange {
  readonly #hours: HourFiles;
  readonly #inSyncPath: string;

  constructor(hours: HourFiles) {
    this.#hours = hours;
    this.#inSyncPath = join(hours.folder, "level.json");
  }

  files(): HistoryFiles {
    const { folder } = this.#hours;
    return { hours: listHours(folder), months: listMonths(folder).map(({ fromMs, toMs }) => [fromMs, toMs]) };
  }

  /** If the note is lost, all is compared again. */
  inSync(): InSync {
    try {
      const { stretches, restores }: InSync = JSON.parse(readFileSync(this.#inSyncPath, "utf8"));
      return { stretches: stretches.filter(([fromMs, toMs]) => fromMs < toMs), restores: [...restores] };
    } catch {
      return { stretches: [], restores: [] };
    }
  }

  saveInSync(inSync: InSync): void {
    if (!existsSync(this.#hours.folder)) mkdirSync(this.#hours.folder);
    writeAtomically(this.#inSyncPath, JSON.stringify(inSync));
  }

  readPage({ stretch, fromTag, purged, takesRows }: HistoryRequest): { bytes: Uint8Array; nextTag?: number } {
    const page: Page = { stretch, tags: [] };
    if (purged) {
      const hourMs = hourOf(stretch[0]);
      const summaries = archivedFrom(monthPath(this.#hours.folder, hourMs), { hourMs, fromTag });
      const last = summaries.at(-1);
      return { bytes: packJson({ ...page, summaries }), nextTag: last && last.tag + 1 };
    }
    const rows: string[] = [];
    const nextTag = this.#hours.read(hourOf(stretch[0]), (reader) => {
      const spans = new SpanReader(reader, stretch);
      let characters = 0;
      for (let next = fromTag, count = LOT.first;;) {
        const named = reader.database.prepared(NAMES).all(next, Math.max(count, 1));
        if (named.length === 0 || count < 1) return named[0]?.id;
        const found = spans.read(named.map(({ id }) => id));
        for (const { id, name } of named) {
          const packed = packSpan(found.get(id)!, { stretch, takesRows });
          page.tags.push([name, packed.samples, packed.minutes]);
          characters += packed.rows.reduce((sum, row) => sum + row.length, packed.samples.length);
          rows.push(...packed.rows);
        }
        const { length } = page.tags;
        next = named.at(-1)!.id + 1;
        count = Math.min(length, LOT.most, PAGE.tags - length, Math.floor(length * (PAGE.characters / characters - 1)));
      }
    });
    return { bytes: packJson(page, new TextEncoder().encode(rows.join("\n"))), nextTag };
  }

  /** A page for a file of another user's is passed over, so that it holds up no other hour. */
  takePage(bytes: Uint8Array): Stretch | undefined {
    const { value: page, tail } = unpackJson<Page>(bytes);
    try {
      return this.#take(page, tail);
    } catch (error) {
      const path = (page.summaries?.length ? monthPath : hourPath)(this.#hours.folder, hourOf(page.stretch[0]));
      if (!this.#hours.unusable.isDenied(path)) throw error;
    }
  }

  #take({ stretch, tags, summaries = [] }: Page, tail: Uint8Array): Stretch | undefined {
    const hourMs = hourOf(stretch[0]);
    if (!(stretch[0] < stretch[1] && hourOf(stretch[1] - 1) === hourMs)) throw new MessageError(say.pageNotOfOneHour);
    if (summaries.length > 0) archive(monthPath(this.#hours.folder, hourMs), summaries);
    if (tags.length === 0) return undefined;
    const lines = new TextDecoder().decode(tail).split("\n");
    const plan = (reader: HourReader): { name: string; edits: Edits }[] => {
      const [spans, rows] = [new SpanReader(reader, stretch), lines.values()];
      return Array.from({ length: Math.ceil(tags.length / LOT.most) }).flatMap((_, index) => {
        const lot = tags.slice(index * LOT.most, (index + 1) * LOT.most);
        const ids = lot.map(([name]) => reader.find(name));
        const ours = spans.read(ids.filter((id) => id !== undefined));
        return lot.map((tag, index) => {
          const theirs = asTheirs(() => unpackSpan(tag, { stretch, rows }));
          return { name: tag[0], edits: planEdits(ours.get(ids[index]!) ?? { minutes: [] }, { theirs, stretch }) };
        });
      }).filter(({ edits }) => edits.opening || edits.minutes.length > 0);
    };
    // An hour that lacks nothing is not opened again, and so need not be summarised again.
    let planned = this.#hours.read(hourMs, plan);
    if (planned?.length === 0) return undefined;
    let [firstMs, lastMs] = [Infinity, -Infinity];
    this.#hours.change(hourMs, (file) => {
      const all = planned ?? plan(file.read());
      // A second attempt is on a new file.
      planned = undefined;
      const numbered = all.map(({ name, edits }) => ({ tag: file.tagNamed(name), edits }));
      const lastMinute = Math.max(-1, ...all.map(({ edits }) => edits.minutes.at(-1)?.minute ?? -1));
      file.compactAll(numbered.map(({ tag }) => tag), lastMinute);
      for (const each of numbered) {
        applyEdits(file, each);
        firstMs = Math.min(firstMs, each.edits.firstMs);
        lastMs = Math.max(lastMs, each.edits.lastMs);
      }
    });
    return firstMs <= lastMs ? [firstMs, lastMs + 1] : undefined;
  }
}

function packSpan(
  span: Span,
  { stretch: [fromMs, toMs], takesRows }: Pick<HistoryRequest, "stretch" | "takesRows">,
): { samples: string; minutes: number[]; rows: string[] } {
  const hourMs = hourOf(fromMs);
  const [samples, minutes, rows]: [Sample[], number[], string[]] = [[], [], []];
  let { before } = span;
  span.minutes.forEach((found, minute) => {
    if (takesRows && typeof found === "string") {
      minutes.push(minute);
      rows.push(found);
      return;
    }
    for (const sample of samplesOf(found, hourMs + minute * MINUTE_MS)) {
      if (sample.timeMs < fromMs) before = sample;
      else if (sample.timeMs < toMs) samples.push(sample);
    }
  });
  return { samples: packSamples(before ? [before, ...samples] : samples, hourMs), minutes, rows };
}

/** A syntax error would otherwise be taken for damage to this node's file. */
function asTheirs(unpack: () => Span): Span {
  try {
    return unpack();
  } catch (error) {
    throw new MessageError(say.pageUnreadable({ cause: messageOf(error) }));
  }
}

function unpackSpan(
  [, packed, minutes = []]: Page["tags"][number],
  { stretch, rows }: { stretch: Stretch; rows: Iterator<string, undefined> },
): Span {
  const hourMs = hourOf(stretch[0]);
  const span: Span = { minutes: [] };
  for (const sample of unpackSamples(packed, hourMs)) {
    if (sample.timeMs < stretch[0]) span.before = sample;
    else if (sample.timeMs < stretch[1]) ((span.minutes[minuteOf(sample.timeMs)] ??= []) as Sample[]).push(sample);
  }
  for (const minute of minutes) {
    const [row, startMs] = [rows.next().value, hourMs + minute * MINUTE_MS];
    if (!row || !isWithin(startMs, stretch)) throw new MessageError(say.pageRowsDiffer);
    const found = isPlain(row) ? row : samplesOf(row, startMs);
    const loose = samplesOf(span.minutes[minute], startMs);
    span.minutes[minute] = loose.length > 0 ? inTimeOrder([...samplesOf(found, startMs), ...loose]) : found;
  }
  return span;
}
