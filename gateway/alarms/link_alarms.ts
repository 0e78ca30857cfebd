import { kindOf } from "../../drivers/data_types.ts";
import { suggest } from "../base/suggest.ts";
import { tagsOf, withTags } from "../core/expressions/expression.ts";
import { defineSection, type SectionContext } from "../core/section.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import { quoted } from "../formats/config/fields.ts";
import { say } from "./messages.ts";
import { UNLINKED } from "./read_alarm.ts";

const LEVEL_KEYS = [["highHigh", "high_high"], ["high", "high"], ["low", "low"], ["lowLow", "low_low"]] as const;
/** Looking for a near name goes through every tag of the site. */
const MAX_SUGGESTIONS = 20;

/** Has no keys of its own. Once all tags are known, it gives those that alarms name their full names. */
export const ALARM_LINKS_SECTION = defineSection({ fields: {}, read: (_, context) => (linkAlarms(context), {}) });

function linkAlarms({ tags, site, unpolled }: SectionContext): void {
  const all = tags();
  const readers = all.filter(({ alarm }) => alarm && UNLINKED.has(alarm));
  if (readers.length === 0) return;
  const known = new Map(all.map((tag) => [tag.name, tag]));
  // Their tags are known only once the gateway runs.
  const unchecked = [
    "system",
    ...unpolled.map(({ key }) => key),
    ...site.devices.flatMap((it) => it.fault ? it.name : []),
  ];
  let suggestions = 0;
  for (const tag of readers) {
    const [alarm, item] = [tag.alarm!, UNLINKED.get(tag.alarm!)];
    // The tags of a `count` share their settings.
    if (!item) continue;
    UNLINKED.delete(alarm);
    const device = tag.name.replace(/^derived\./, "").split(".")[0]!;
    const fullName = (name: string): string =>
      [`${device}.${name}`, `derived.${device}.${name}`].find((full) => known.has(full)) ?? name;
    const check = (key: string, { name, fits }: { name: string; fits(source: TagInfo): boolean }): void => {
      const source = known.get(name);
      if (source) {
        return fits(source) ? undefined : item.failAt(key, say.unfitInput({ key, tag: name, type: source.type }));
      }
      if (name.includes(".") && unchecked.includes(name.split(".")[0]!)) return;
      const names = suggestions++ < MAX_SUGGESTIONS ? [...known.keys()] : [];
      const advice = suggest(name.includes(".") ? name : `${device}.${name}`, names);
      item.failAt(key, (key === "suppress_when" ? say.noInput : say.noLimitTag)({ key, tag: quoted(name), advice }));
    };
    for (const [setting, key] of LEVEL_KEYS) {
      const given = alarm[setting];
      if (typeof given !== "string") continue;
      const name = alarm[setting] = fullName(given);
      if (name === tag.name) item.failAt(key, say.ownLimit({ tag: name }));
      else check(key, { name, fits: ({ type }) => kindOf(type) === "number" });
    }
    if (alarm.suppressWhen === undefined) continue;
    alarm.suppressWhen = withTags(alarm.suppressWhen, fullName);
    const names = tagsOf(alarm.suppressWhen);
    if (names.length === 0) item.failAt("suppress_when", say.constantCondition);
    for (const name of names) check("suppress_when", { name, fits: ({ type }) => type !== "string" });
  }
}
