import type { Alarm } from "../api.ts";
import type { Notice } from "./action.ts";

const SUBJECT_CHARS = 160;

const WORDS = {
  en: {
    priorities: { critical: "Critical", high: "High", medium: "Medium", low: "Low" },
    repeat: "Still unacknowledged",
    returned: "returned to normal",
    chattering: "chattering",
    more: (count: number) => `and ${count} more`,
  },
  ko: {
    priorities: { critical: "긴급", high: "높음", medium: "보통", low: "낮음" },
    repeat: "미확인 경보",
    returned: "복귀됨",
    chattering: "채터링",
    more: (count: number) => `외 ${count}건`,
  },
};

export interface MailStyle {
  site: string;
  timezone: string;
  language: keyof typeof WORDS;
}

/** A notice as plain text. */
export function mailText(notice: Notice, { site, timezone, language }: MailStyle): { subject: string; text: string } {
  const t = WORDS[language];
  const { alarms, more, repeat } = notice;
  const clock = new Intl.DateTimeFormat("sv-SE", { timeZone: timezone, dateStyle: "short", timeStyle: "medium" });
  const headline = ({ priority, message, messageKo }: Alarm): string =>
    oneLine(`${t.priorities[priority]}: ${language === "ko" ? messageKo ?? message : message}`);
  const details = ({ time, source, value, unit = "", active, chattering }: Alarm): string =>
    oneLine(
      [
        `${clock.format(new Date(time))} ${timezone}`,
        source,
        typeof value === "number" && `${Number(value.toPrecision(7))} ${unit}`.trim(),
        !active && t.returned,
        chattering && t.chattering,
      ].filter(Boolean).join(", "),
    );
  const others = alarms.length - 1 + more;
  const first = [...headline(alarms[0]!)].slice(0, SUBJECT_CHARS).join("");
  return {
    subject: `[${site}] ${repeat ? `${t.repeat}. ` : ""}${first}${others ? ` (${t.more(others)})` : ""}`,
    text: [...alarms.map((alarm) => `${headline(alarm)}\n  ${details(alarm)}`), ...more ? [t.more(more)] : []]
      .join("\n\n"),
  };
}

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}
