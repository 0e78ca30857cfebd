/** The shapes of a report, which are also those of the HTTP API. */
import type { Language } from "../../../messages/message.ts";
import { PERIOD_KINDS } from "../derived/calendar.ts";
import type { Total } from "../derived/quarters.ts";
import type { Covers } from "./spans.ts";

export const REPORT_PERIODS = [...PERIOD_KINDS, "month"] as const;
export type ReportPeriod = typeof REPORT_PERIODS[number];

/** The figures that each kind of column has. */
export const FIGURES = { total: ["total"], summary: ["min", "mean", "max"], readings: ["first", "last"] } as const;

export interface ReportColumn {
  tag: string;
  /** A totaliser has a total. Any other tag has a minimum, a mean and a maximum, unless its readings are asked for. */
  kind: keyof typeof FIGURES;
  unit?: string;
  description?: string;
  /** For a description that is the gateway's own. */
  descriptionKo?: string;
  decimals?: number;
  states?: Record<string, string>;
}

/** One tag over one period. The figures count good time only, and are null where there was none. */
export interface ReportCell extends Pick<Total, "good" | "state" | "corrected"> {
  total?: number | null;
  min?: number | null;
  /** Weighted by time. */
  mean?: number | null;
  max?: number | null;
  /** The value at the period's start and at its end, or the nearest good one within it. */
  first?: number | null;
  last?: number | null;
}

export interface ReportRow {
  from: string;
  to: string;
  shift?: string;
  /** The period has not ended, and its figures are those so far. */
  open: boolean;
  /** In the order of the columns. */
  cells: ReportCell[];
}

export interface Report {
  by: ReportPeriod;
  /** The first and the last date, by the site's clocks. */
  from: string;
  to: string;
  timezone: string;
  /** When it was made. */
  time: string;
  hasShifts: boolean;
  columns: ReportColumn[];
  /** The periods that have begun. */
  rows: ReportRow[];
  /** All of them as one. */
  all?: ReportRow;
}

export type SavedReport = {
  by: ReportPeriod;
  covers: Covers;
  tags: string[];
  /** Those of the tags that give their first and last readings. */
  readings?: string[];
  /** Of its file. */
  language: Language;
  /** It is made `at` this time of the day after what it covers. */
  schedule?: { at: string; folder: boolean; email: string[] };
};
