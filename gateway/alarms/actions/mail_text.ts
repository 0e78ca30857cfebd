import type { Language } from "../../../messages/message.ts";
import { messageIn } from "../../../messages/worded.ts";
import type { Alarm } from "../api.ts";
import type { Notice } from "./action.ts";
import { say } from "./messages.ts";

const SUBJECT_CHARS = 160;

export interface MailStyle {
  site: string;
  timezone: string;
  language: Language;
}

/** A notice as plain text. */
export function mailText(notice: Notice, { site, timezone, language }: MailStyle): { subject: string; text: string } {
  const andMore = (count: number): string => say.more({ count })[language];
  const { alarms, more, repeat } = notice;
  const clock = new Intl.DateTimeFormat("sv-SE", { timeZone: timezone, dateStyle: "short", timeStyle: "medium" });
  const headline = (alarm: Alarm): string =>
    oneLine(`${say[alarm.priority][language]}: ${messageIn(alarm, "message")[language]}`);
  const details = ({ time, source, value, unit = "", active, chattering }: Alarm): string =>
    oneLine(
      [
        `${clock.format(new Date(time))} ${timezone}`,
        source,
        typeof value === "number" && `${Number(value.toPrecision(7))} ${unit}`.trim(),
        !active && say.returned[language],
        chattering && say.chattering[language],
      ].filter(Boolean).join(", "),
    );
  const others = alarms.length - 1 + more;
  const first = [...headline(alarms[0]!)].slice(0, SUBJECT_CHARS).join("");
  return {
    subject: `[${site}] ${repeat ? `${say.stillUnacknowledged[language]}. ` : ""}${first}${
      others ? ` (${andMore(others)})` : ""
    }`,
    text: [...alarms.map((alarm) => `${headline(alarm)}\n  ${details(alarm)}`), ...more ? [andMore(more)] : []]
      .join("\n\n"),
  };
}

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}
