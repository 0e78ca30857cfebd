import { defineSection } from "../../core/section.ts";
import { entriesOf, mapping, named, readKeys } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { checkName } from "../../formats/config/names.ts";
import type { ControlSite, DateRange, ScheduleConfig } from "./api.ts";
import { CONTROL_LIMITS, HOLIDAYS, LINK_FIELDS, SCHEDULE_FIELDS, VALUE } from "./control_fields.ts";
import { say } from "./messages.ts";
import { readLinks } from "./read_links.ts";
import { type ControlContext, SiteTags } from "./site_tags.ts";

/** Long enough for a restart, and for any takeover. */
const CATCH_UP_MS = 60_000;

/** The keys `links`, `schedules` and `holidays`. */
export const CONTROL_SECTION = defineSection({
  fields: {
    links: named(say.linksHelp, mapping(say.linkHelp, LINK_FIELDS), { mayBeEmpty: true }),
    schedules: named(say.schedulesHelp, mapping(say.scheduleHelp, SCHEDULE_FIELDS), { mayBeEmpty: true }),
    holidays: HOLIDAYS,
  },
  read({ holidays = [], ...values }, context: ControlContext): ControlSite {
    const linkItems = limited(values.links, CONTROL_LIMITS.links);
    const scheduleItems = limited(values.schedules, CONTROL_LIMITS.schedules);
    if (linkItems.length + scheduleItems.length === 0) return {};
    const tags = new SiteTags(context);
    const links = readLinks(linkItems, { tags, derived: context.site.derived });
    const schedules = scheduleItems.map((item) => readSchedule(item, { tags, holidays }));
    warnOfTies(schedules, scheduleItems);
    return { control: { links, schedules } };
  },
});

/** Only where weekdays alone show it. One with dates or holidays may be meant as the exception. */
function warnOfTies(schedules: ScheduleConfig[], items: Item[]): void {
  const earlier = new Map<string, ScheduleConfig[]>();
  for (const [index, schedule] of schedules.entries()) {
    const { at, days, dates, holidays } = schedule.timing;
    const ties = ({ timing }: ScheduleConfig): boolean =>
      at.some((time) => timing.at.includes(time)) &&
      (!days || !timing.days || days.some((day) => timing.days!.includes(day)));
    for (const { tag } of dates || holidays ? [] : schedule.writes) {
      const other = earlier.get(tag)?.find(ties);
      if (other) items[index]!.failAt("at", say.tie({ name: other.name, tag }), "warning");
      earlier.getOrInsert(tag, []).push(schedule);
    }
  }
}

function limited(item: Item | undefined, limit: number): Item[] {
  const entries = entriesOf(item);
  return entries.length > limit ? item!.failKey(say.tooMany({ key: item!.key, limit })) ?? [] : entries;
}

function readSchedule(item: Item, { tags, holidays }: { tags: SiteTags; holidays: DateRange[] }): ScheduleConfig {
  checkName(item);
  const values = readKeys(item, SCHEDULE_FIELDS);
  const { at = [], days, dates, on_holidays: rule = "run", catch_up: catchUpMs = CATCH_UP_MS, description } = values;
  for (const key of ["at", "days", "dates", "write"]) {
    if (item.get(key)?.leaves().next().done) item.failAt(key, say.empty({ key }));
  }
  if (rule !== "run" && holidays.length === 0) item.failAt("on_holidays", say.noHolidays, "warning");
  const writes = limited(values.write, CONTROL_LIMITS.writes).flatMap((entry) => {
    const [text, unwritten] = [VALUE.read(entry), tags.targetProblem(entry.key)];
    if (unwritten) return entry.failKey(unwritten) ?? [];
    const checked = text === undefined ? undefined : tags.valueFor(entry.key, text);
    if (!checked || "problem" in checked) return (checked && entry.fail(checked.problem)) ?? [];
    return [{ tag: entry.key, value: checked.value }];
  });
  const timing = {
    at: [...new Set(at)].sort(),
    ...days && { days: [...new Set(days.flat())].sort() },
    ...dates && { dates },
    ...rule !== "run" && { holidays: { rule, dates: holidays } },
  };
  return { name: item.key, description, timing, catchUpMs, writes };
}
