import type { VNode } from "preact";
import type { Condition } from "../../../gateway/alarms/api.ts";
import { formatValue } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";

/**
 * An alarm's message, and under it the source and, unless `bare`, the value that raised it. A tag's name leads to its
 * trend.
 */
export function AlarmWords({ alarm, bare }: { alarm: Condition; bare?: boolean }): VNode {
  const { source, kind, value, unit } = alarm;
  return (
    <div class="alarm-words">
      <div class="alarm-message">{said(alarm, "message")}</div>
      <div class="small muted">
        {value === undefined ? source : <a href={link("trend", { name: source })}>{source}</a>}
        {typeof value === "number" && kind !== "state" && !bare && ` · ${formatValue(value, "float32")} ${unit ?? ""}`}
      </div>
    </div>
  );
}
