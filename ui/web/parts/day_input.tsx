import type { VNode } from "preact";
import { parseSiteTime } from "../core/format.ts";
import { place, setParams } from "../core/router.ts";

/** One end of a range of days, kept in the page's address. A redraw of the page does not undo what is being typed. */
export function DayInput({ name, label }: { name: "from" | "to"; label: string }): VNode {
  return (
    <label class="row muted small">
      {label}
      <input
        type="date"
        max="9999-12-31"
        defaultValue={place.value.params[name]}
        onChange={(event) => setParams({ [name]: event.currentTarget.value, before: undefined })}
      />
    </label>
  );
}

/** The chosen days as instants for the API, in the site's zone. A date that is half typed counts as none. */
export function chosenDays(): { from?: string; to?: string } {
  const { from = "", to = "" } = place.value.params;
  const instant = (day: string, time: string): string | undefined =>
    /^[2-8]\d{3}-\d\d-\d\d$/.test(day) ? new Date(parseSiteTime(`${day}T${time}`)).toJSON() ?? undefined : undefined;
  return { from: instant(from, "00:00"), to: instant(to, "24:00") };
}
