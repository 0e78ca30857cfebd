/** A message in a log file: a stamped line in English and, for one of ours, an indented line with its code and Korean. */

import { type Message, PLAIN } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { LogLine } from "./api.ts";

const MAX_MESSAGE_CHARS = 2000;
const ENGLISH = /^(\d{4}-\S+Z) (warning: )?(.*)$/;
const KOREAN = /^\t(\S+) (.*)$/;

export function formatLine(
  { code, en, ko }: Message,
  { level, utcMs }: { level: LogLine["level"]; utcMs: number },
): string {
  const flat = (text: string): string => text.slice(0, MAX_MESSAGE_CHARS).replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
  const first = `${new Date(utcMs).toISOString()} ${flat(level === "warning" ? `warning: ${en}` : en)}\n`;
  return code === PLAIN ? first : `${first}\t${flat(`${code} ${ko}`)}\n`;
}

/** The lines of a file's text, newest first. What is in neither form is passed over. */
export function* parseLines(text: string): Generator<LogLine> {
  const rows = text.split("\n");
  for (let i = rows.length - 1; i >= 0; i--) {
    const [, time, warning, en = ""] = ENGLISH.exec(rows[i]!) ?? [];
    if (!time) continue;
    const [, code = PLAIN, ko = en] = KOREAN.exec(rows[i + 1] ?? "") ?? [];
    yield { time, level: warning ? "warning" : "info", ...worded("message", { code, en, ko }) };
  }
}
