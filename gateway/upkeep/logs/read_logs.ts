import { defineSection } from "../../core/section.ts";
import { integer, mapping, size } from "../../formats/config/fields.ts";
import { guarded } from "../../formats/config/marks.ts";
import { DEFAULT_LOGS, type LogsSite } from "./api.ts";
import { say } from "./messages.ts";

const LEAST_BYTES = 100_000;

const LOGS = mapping(say.sectionHelp, {
  days: integer(say.daysHelp, { min: 1, max: 3650 }),
  max_size: size(say.maxSizeHelp),
});

/** The key `logs`. */
export const LOGS_SECTION = defineSection({
  fields: { logs: guarded(LOGS, "locked") },
  read({ logs }): LogsSite {
    if (!logs) return {};
    const { days = DEFAULT_LOGS.days, max_size: maxBytes = DEFAULT_LOGS.maxBytes } = logs;
    return { logs: { days, maxBytes: Math.max(LEAST_BYTES, maxBytes) } };
  },
});
