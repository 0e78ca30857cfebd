/** What the rest of the gateway, and the pages, see of the log files. */

import type { Worded } from "../../../messages/worded.ts";

export interface LogsConfig {
  days: number;
  maxBytes: number;
}

export interface LogsSite {
  logs?: LogsConfig;
}

export const DEFAULT_LOGS: LogsConfig = { days: 30, maxBytes: 50e6 };

export interface LogLine extends Worded<"message"> {
  time: string;
  level: "info" | "warning";
}

export interface LogQuery {
  limit: number;
  /** A UTC date, `2026-12-24`. */
  date?: string;
  level?: LogLine["level"];
  /** Part of the message, in either language and any letter case. */
  text?: string;
}

export interface LogsView {
  /** The dates that have a log, newest first. */
  dates: string[];
  /** Newest first. */
  lines: LogLine[];
  /** Lines that reached no file since the start. */
  dropped: number;
}
