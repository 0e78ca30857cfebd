import type { VNode } from "preact";
import type { DeviceView } from "../../../gateway/core/views/views.ts";
import { formatDuration } from "../core/format.ts";
import { maintenanceTexts } from "../maintenance/texts.ts";
import { Mark } from "../parts/marks.tsx";
import { deviceTexts } from "./texts.ts";

export interface DeviceProps {
  device: DeviceView;
  /** The gateway said so just now. */
  current: boolean;
}

/** Whether a device answers and, since a stopped PLC still does, its mode. */
export function DeviceState(props: DeviceProps): VNode {
  return (
    <span class="row">
      <PlcMode {...props} />
      <Answering {...props} />
    </span>
  );
}

export function Answering({ device: { state, outOfScan }, current }: DeviceProps): VNode {
  if (outOfScan) return <Mark level="warning" current={current}>{maintenanceTexts().outOfScan}</Mark>;
  return <Mark level={state === "up" ? "normal" : "fault"} current={current}>{deviceTexts().state[state]}</Mark>;
}

export function PlcMode({ device: { state, plc }, current }: DeviceProps): VNode | null {
  if (!plc || !current || state !== "up") return null;
  return (
    <Mark level={plc.fault ? "fault" : plc.running ? "normal" : "warning"}>
      PLC {deviceTexts().plcModes[plc.mode] ?? plc.mode}
      {plc.fault && ` · ${deviceTexts().plcFault}`}
    </Mark>
  );
}

export function formatScan(periodMs: number): string {
  return periodMs === 0 ? deviceTexts().fastest : formatDuration(periodMs);
}
