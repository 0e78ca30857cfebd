import { computed } from "@preact/signals";
import type { VNode } from "preact";
import type { RemoteCabinetView } from "../../../gateway/upstream/cabinets/api.ts";
import { alarms } from "../alarms/live.ts";
import { formatDuration, formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { deviceTexts } from "../devices/texts.ts";
import { Mark, Notice } from "../parts/marks.tsx";
import { plantTexts } from "./texts.ts";

const LAG_SHOWN_MS = 3000;

export interface CabinetProps {
  cabinet: RemoteCabinetView;
  /** The gateway said so just now. */
  current: boolean;
}

/** The live alarms, the most urgent first, by the cabinet that they come from or that they say is lost. */
export const alarmsByCabinet = computed(() =>
  Map.groupBy(alarms.value, ({ source }) => source.replace(/^device\.(?=[^.]+$)/, "").split(".")[0]!)
);

export function Online({ cabinet: { state }, current }: CabinetProps): VNode {
  return <Mark level={state === "up" ? "normal" : "fault"} current={current}>{plantTexts().state[state]}</Mark>;
}

/** Why a cabinet is offline, or that it is late. */
export function Trouble({ cabinet, current }: CabinetProps): VNode | null {
  const { reason, since, lagMs = 0, twinline } = cabinet;
  const t = plantTexts();
  if (!current) return null;
  if (reason) {
    return (
      <Notice level="fault">
        {said(cabinet, "reason")}
        <p class="small muted">{deviceTexts().since(formatTime(since))}. {twinline && t.lastKnown}</p>
      </Notice>
    );
  }
  const lag = formatDuration(Math.round(Math.abs(lagMs) / 1000) * 1000);
  return <Notice level="warning">{Math.abs(lagMs) > LAG_SHOWN_MS && (lagMs > 0 ? t.behind(lag) : t.ahead(lag))}
  </Notice>;
}
