import type { Problem } from "../../../drivers/driver.ts";
import { entriesOf, type Field, scalar } from "../../formats/config/fields.ts";
import { checkName } from "../../formats/config/names.ts";
import type { Shift } from "./calendar.ts";
import { say } from "./messages.ts";

const START = scalar({ description: say.shiftStartHelp, type: "string" }, parseStart);

/** `shifts`: each lasts until the next starts. Given in the order of their starts. */
export const SHIFTS: Field<Shift[]> = {
  schema: { description: say.shiftsHelp, type: "object", additionalProperties: START.schema },
  read(item) {
    const shifts: Shift[] = [];
    for (const entry of entriesOf(item)) {
      const start = START.read(entry);
      const twin = shifts.find((shift) => shift.start === start);
      if (twin) entry.fail(say.sameStart({ shift: entry.key, other: twin.name }));
      else if (checkName(entry) && start) shifts.push({ name: entry.key, start });
    }
    return shifts.sort((a, b) => a.start.localeCompare(b.start));
  },
};

function parseStart(text: string): string | Problem {
  if (!/^([01]?\d|2[0-3]):[0-5]\d$/.test(text)) return { problem: say.notTimeOfDay };
  if (!/(00|15|30|45)$/.test(text)) return { problem: say.notOnQuarter };
  return text.padStart(5, "0");
}
