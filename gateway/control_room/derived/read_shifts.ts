import type { Problem } from "../../../drivers/driver.ts";
import type { Shift } from "./calendar.ts";
import { entriesOf, type Field, scalar } from "../../formats/config/fields.ts";
import { checkName } from "../../formats/config/names.ts";

const START = scalar({ description: "When the shift starts: 06:00", type: "string" }, parseStart);

/** `shifts`: each lasts until the next starts. Given in the order of their starts. */
export const SHIFTS: Field<Shift[]> = {
  schema: { description: "The start of each shift, by name", type: "object", additionalProperties: START.schema },
  read(item) {
    const shifts: Shift[] = [];
    for (const entry of entriesOf(item)) {
      const start = START.read(entry);
      const twin = shifts.find((shift) => shift.start === start);
      if (twin) entry.fail(`${entry.key} starts at the same time as ${twin.name} (change or remove one)`);
      else if (checkName(entry) && start) shifts.push({ name: entry.key, start });
    }
    return shifts.sort((a, b) => a.start.localeCompare(b.start));
  },
};

function parseStart(text: string): string | Problem {
  if (!/^([01]?\d|2[0-3]):[0-5]\d$/.test(text)) return { problem: "is not a time of day (try 06:00 or 22:30)" };
  if (!/(00|15|30|45)$/.test(text)) return { problem: "is not on a quarter of an hour (try :00, :15, :30 or :45)" };
  return text.padStart(5, "0");
}
