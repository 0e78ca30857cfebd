/** The keys of a link, a schedule and the holidays. */
import type { Message } from "../../../messages/message.ts";
import { renamed } from "../../core/tags/rename.ts";
import {
  choice,
  deferred,
  duration,
  type Field,
  list,
  number,
  required,
  scalar,
  text,
} from "../../formats/config/fields.ts";
import { marked } from "../../formats/config/marks.ts";
import type { DateRange } from "./api.ts";
import { parseDates, parseTime, parseWeekdays } from "./dates.ts";
import { say } from "./messages.ts";

export const CONTROL_LIMITS = { links: 5000, schedules: 1000, writes: 100, times: 48, dates: 1000 } as const;

const tagName = (help: Message): Field<string> => marked(text(help), { namesTags: renamed });

/** A value for a tag. It is a text until the tag is known. */
export const VALUE: Field<string> = {
  ...text(say.valueHelp),
  schema: { description: say.valueHelp, type: ["string", "number", "boolean"] },
};

function listOf<T>(help: Message, { entry, limit }: { entry: Field<T>; limit: number }): Field<T[]> {
  const field = list(help, entry);
  return {
    ...field,
    read: (item) =>
      Array.isArray(item.content) && item.content.length > limit
        ? item.failKey(say.tooMany({ key: item.key, limit }))
        : field.read(item),
  };
}

function dates(help: Message): Field<DateRange[]> {
  return listOf(help, { entry: scalar({ type: "string" }, parseDates), limit: CONTROL_LIMITS.dates });
}

export const LINK_FIELDS = {
  from: required(tagName(say.fromHelp), "res.level"),
  to: required(tagName(say.toHelp), "ps2.remote_level"),
  on_bad: required(
    { ...VALUE, schema: { ...VALUE.schema, description: say.onBadHelp, examples: ["hold"] } },
    say.onBadExample,
  ),
  deadband: number(say.deadbandHelp),
  min_interval: duration(say.minIntervalHelp, { minMs: 10, maxMs: 86_400_000 }),
  description: text(say.descriptionHelp),
};

export const SCHEDULE_FIELDS = {
  at: required(
    listOf(say.atHelp, { entry: scalar({ type: "string" }, parseTime), limit: CONTROL_LIMITS.times }),
    '"06:00"',
  ),
  days: listOf(say.daysHelp, { entry: scalar({ type: "string" }, parseWeekdays), limit: 7 }),
  dates: dates(say.datesHelp),
  on_holidays: choice(say.onHolidaysHelp, ["run", "skip", "only"] as const),
  catch_up: duration(say.catchUpHelp, { minMs: 5000, maxMs: 7 * 86_400_000 }),
  write: required(
    deferred({
      schema: { description: say.writeHelp, type: "object", additionalProperties: VALUE.schema },
      each: marked(VALUE, { keyNamesTags: renamed }),
    }),
    "{ ps1.duty: 2 }",
  ),
  description: text(say.descriptionHelp),
};

export const HOLIDAYS: Field<DateRange[]> = dates(say.holidaysHelp);
