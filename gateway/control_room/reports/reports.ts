import { addSummary, emptySummary } from "../../../data/history/summary.ts";
import type { Summary } from "../../../data/store.ts";
import { isNumeric } from "../../../drivers/data_types.ts";
import type { Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { giveWay } from "../../base/turns.ts";
import type { TemplateConfig } from "../../core/devices/config.ts";
import type { Core, Feature } from "../../core/feature.ts";
import type { CoreSite } from "../../core/site.ts";
import { roundToDigits } from "../../core/tags/rounding.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import type { Period } from "../derived/calendar.ts";
import type { DerivedSite } from "../derived/config.ts";
import type { DerivedTags } from "../derived/derived_tags.ts";
import { say } from "./messages.ts";
import type { Report, ReportCell, ReportColumn, ReportPeriod, ReportRow, SavedReport } from "./report.ts";
import { COVERED_DAYS, type Dates, spanAround } from "./spans.ts";

export const REPORT_LIMITS = { tags: 50, days: { hour: 31, shift: 366, day: 366, month: 1096 } } as const;

/** How many dates a report covers unless told, and about how many figures stand side by side in it. */
const USUAL = { days: { hour: 1, shift: 3, day: 7 }, totals: 4, summaries: 2 } as const;
/** The history's newest moments are not yet summarised, and are no gap. */
const SUMMARY_LAG_MS = 3000;

interface ReportRequest {
  by: ReportPeriod;
  /** By default the first totalisers, and what they add up. */
  tags?: string[];
  /** The tags that give their first and last readings. */
  readings?: string[];
  from?: Temporal.PlainDate;
  /** Included. */
  to?: Temporal.PlainDate;
  /** A tag that has left the site gives an empty column, and does not stop the others' report. */
  keepsUnknown?: boolean;
  signal?: AbortSignal;
}

/** Tables of the plant: tags by hour, shift, day and month, and the same tags across like devices. */
export class Reports implements Feature<CoreSite & DerivedSite> {
  templates: readonly TemplateConfig[] = [];
  readonly #core: Core;
  readonly #derived: Pick<DerivedTags, "calendar" | "totals">;
  #site: Pick<CoreSite & DerivedSite, "timezone" | "shifts" | "devices"> = { timezone: "UTC", shifts: [], devices: [] };

  constructor(core: Core, derived: Pick<DerivedTags, "calendar" | "totals">) {
    this.#core = core;
    this.#derived = derived;
  }

  apply(site: CoreSite & DerivedSite): void {
    this.#site = site;
    this.templates = site.templates;
  }

  async make(request: ReportRequest): Promise<Report | Problem> {
    const { by, readings = [] } = request;
    const tags = [...new Set([...request.tags ?? (readings.length > 0 ? [] : this.#usualTags()), ...readings])];
    const { calendar } = this.#derived;
    const { timezone, shifts } = this.#site;
    const nowMs = this.#core.clock.utc();
    const { from, to } = datesOf({ ...request, to: request.to ?? calendar.dateOf(nowMs) });
    const days = from.until(to).days + 1;
    const problem = this.#problemOf({ by, tags, days });
    if (problem) return { problem };
    const periods: Period[] = [];
    for (let date = from; Temporal.PlainDate.compare(date, to) <= 0; await giveWay()) {
      const next = date.add(by === "month" ? { months: 1 } : { days: 1 });
      const own = by === "month"
        ? [{ fromMs: calendar.instant(date), toMs: calendar.instant(next) }]
        : calendar.periodsOn(date, by);
      periods.push(...own.filter(({ fromMs }) => fromMs <= nowMs));
      date = next;
    }
    const columns = tags.map((tag) => this.#columnOf(tag, { isRead: readings.includes(tag) }));
    const head = { by, from: String(from), to: String(to), timezone, time: iso(nowMs), hasShifts: shifts.length > 0 };
    if (periods.length === 0) return { ...head, columns, rows: [] };
    const spans = [...periods, { fromMs: periods[0]!.fromMs, toMs: periods.at(-1)!.toMs }];
    const cells = await this.#cellsOf(columns, { spans, nowMs, signal: request.signal });
    const unknown = columns.find(({ tag, kind }, index) =>
      kind !== "total" && this.#core.tags.find(tag) === undefined && !cells[index]!.at(-1)!.good
    );
    if (unknown && !request.keepsUnknown) return { problem: say.noTag({ tag: unknown.tag }) };
    const rows = spans.map(({ fromMs, toMs, shift }: Period, index): ReportRow => (
      { from: iso(fromMs), to: iso(toMs), shift, open: toMs > nowMs, cells: cells.map((column) => column[index]!) }
    ));
    return { ...head, columns, rows: rows.slice(0, -1), all: rows.at(-1) };
  }

  /** Why a report could never be made. */
  problemOfSaved({ by, covers, tags, readings = [] }: SavedReport): Message | undefined {
    if (by === "month" && COVERED_DAYS[covers] < COVERED_DAYS.month) return say.lessThanMonth;
    const unknown = [...tags, ...readings].find((tag) => this.#core.tags.find(tag) === undefined);
    if (unknown !== undefined) return say.notInSite({ tag: unknown });
    return this.#problemOf({ by, tags: [...new Set([...tags, ...readings])], days: COVERED_DAYS[covers] });
  }

  #problemOf({ by, tags, days }: { by: ReportPeriod; tags: string[]; days: number }): Message | undefined {
    const { tags: table } = this.#core;
    const mostDays = REPORT_LIMITS.days[by];
    if (by === "shift" && this.#site.shifts.length === 0) return say.noShifts;
    if (days < 1) return say.backwards;
    if (days > mostDays) return say.tooManyDays({ period: say[by], days: mostDays });
    if (tags.length > REPORT_LIMITS.tags) return say.tooManyTags({ limit: REPORT_LIMITS.tags });
    const text = tags.find((tag) => table.info(table.find(tag) ?? -1)?.type === "string");
    return text === undefined ? undefined : say.isString({ tag: text });
  }

  #usualTags(): string[] {
    const totals = [...this.#derived.totals.running.values()].map(({ config }) => config).slice(0, USUAL.totals);
    const rates = totals.filter(({ rule }) => rule.kind === "rate").map(({ rule }) => rule.source);
    const { tags: table } = this.#core;
    const undeclared = this.#core.sources.names({ declared: false });
    const found = table.ids().map((id) => table.info(id)!).filter(({ device, group = "" }) =>
      undeclared.has(device) && group !== "system"
    );
    const sources: Iterable<TagInfo>[] = [...this.#site.devices.map(({ tags }) => tags), found];
    const numbers = sources.values().flatMap((tags) => tags)
      .filter(({ type, history }) => isNumeric(type) && history !== false).map(({ name }) => name);
    const summaries = [...new Set([...rates, ...numbers.take(USUAL.summaries)])];
    return [...totals.map(({ name }) => name), ...summaries.slice(0, totals.length > 2 ? 1 : USUAL.summaries)];
  }

  #columnOf(tag: string, { isRead }: { isRead: boolean }): ReportColumn {
    const { tags: table } = this.#core;
    const { unit, description, descriptionKo, decimals, states } = table.info(table.find(tag) ?? -1) ?? {};
    const kind = isRead ? "readings" : this.#derived.totals.has(tag) ? "total" : "summary";
    return {
      tag,
      kind,
      unit,
      description,
      descriptionKo,
      ...decimals !== undefined && { decimals },
      ...states && { states },
    };
  }

  /** For each column, a cell for each span. The last span is all the others as one. */
  async #cellsOf(
    columns: ReportColumn[],
    { spans, nowMs, signal }: { spans: Period[]; nowMs: number; signal?: AbortSignal },
  ): Promise<ReportCell[][]> {
    const tags = columns.filter(({ kind }) => kind !== "total").map(({ tag }) => tag);
    const boundsMs = [...spans.slice(0, -1).map(({ fromMs }) => fromMs), spans.at(-1)!.toMs];
    const readings = columns.some(({ kind }) => kind === "readings");
    const summaries = tags.length > 0 ? await this.#core.history.summaries({ tags, boundsMs, readings, signal }) : [];
    const cells: ReportCell[][] = [];
    for (const { tag, kind } of columns) {
      await giveWay();
      signal?.throwIfAborted();
      const totals = kind === "total" && await this.#derived.totals.over(tag, spans);
      const parts = summaries[tags.indexOf(tag)] ?? spans.slice(1).map(emptySummary);
      const own = totals || summaryCells(parts, { spans, nowMs });
      cells.push(kind === "readings" ? readingCells(parts, own) : own);
    }
    return cells;
  }
}

/** A report by month has whole months, by default the last twelve. */
function datesOf({ by, from, to }: ReportRequest & Pick<Dates, "to">): Dates {
  if (by !== "month") return { from: from ?? to.subtract({ days: USUAL.days[by] - 1 }), to };
  return { from: spanAround(from ?? to.subtract({ months: 11 }), "month").from, to: spanAround(to, "month").to };
}

/** In place of the figures of the parts' {@link summaryCells}. */
function readingCells(parts: Summary[], cells: ReportCell[]): ReportCell[] {
  const read = parts.filter(({ first }) => first !== undefined);
  return [...parts, { first: read[0]?.first, last: read.at(-1)?.last }].map(({ first = null, last = null }, index) => (
    { first, last, good: cells[index]!.good, state: cells[index]!.state }
  ));
}

/** A cell for each part, and one for them all. */
function summaryCells(parts: Summary[], { spans, nowMs }: { spans: Period[]; nowMs: number }): ReportCell[] {
  const whole = emptySummary();
  let allMissingMs = 0;
  const dueMs = ({ fromMs, toMs }: Period): number => Math.min(toMs, nowMs - SUMMARY_LAG_MS) - fromMs;
  const cellOf = ({ min, mean, max }: Summary, good: number): ReportCell => (
    {
      min,
      mean: mean && tidyMean(mean, { min: min!, max: max! }),
      max,
      good,
      state: good < 1 ? "incomplete" : "complete",
    }
  );
  const shareOf = (span: Period, missingMs: number): number => missingMs ? (dueMs(span) - missingMs) / dueMs(span) : 1;
  const cells = parts.map((part, index) => {
    const missingMs = Math.max(dueMs(spans[index]!) - part.goodMs, 0);
    addSummary(whole, part);
    allMissingMs += missingMs;
    return cellOf(part, shareOf(spans[index]!, missingMs));
  });
  return [...cells, cellOf(whole, shareOf(spans.at(-1)!, allMissingMs))];
}

/** Without the noise of binary sums, but with the digits that tell it from the minimum and the maximum. */
function tidyMean(mean: number, { min, max }: { min: number; max: number }): number {
  const digits = Math.min(15, Math.max(9, 4 + Math.ceil(Math.log10(Math.abs(mean) / (max - min)))));
  return Math.min(max, Math.max(min, roundToDigits(mean, digits)));
}

function iso(timeMs: number): string {
  return new Date(timeMs).toISOString();
}
