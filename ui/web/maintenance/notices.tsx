import type { VNode } from "preact";
import type { OutOfScanView } from "../../../gateway/control_room/maintenance/api.ts";
import { formatTime } from "../core/format.ts";
import { link } from "../core/router.ts";
import { site } from "../core/site.ts";
import { useAnswer } from "../core/use_answer.ts";
import { userName } from "../core/user_name.ts";
import { Notice } from "../parts/marks.tsx";
import { maintenanceTexts } from "./texts.ts";

/** That the site is read-only, and who made it so. Nothing while it is not. */
export function ReadOnlyNotice(): VNode | null {
  const t = maintenanceTexts();
  const readOnly = site.value?.readOnly;
  if (!readOnly) return null;
  const cause = readOnly.by !== "switch"
    ? t.bySiteFile
    : readOnly.lost
    ? t.byDamage
    : t.bySwitch(userName(readOnly.user)!, formatTime(readOnly.since));
  return <Notice level="warning">{t.blocked} {cause}</Notice>;
}

/** Each device and line that is out of scan, with why, until when and by whom. */
export function OutOfScanNotice(): VNode {
  const t = maintenanceTexts();
  const { data = [] } = useAnswer<OutOfScanView[]>("/api/maintenance", { everyMs: 2000 });
  return (
    <Notice level="warning">
      {data.length > 0 && data.map(({ kind, name, reason, until, user }) => (
        <p key={`${kind} ${name}`}>
          <a href={link("maintenance")}>{t.outOfScan}: {name}</a>
          {` · ${reason} · ${t.untilTime(formatTime(until))} · ${userName(user)}`}
        </p>
      ))}
    </Notice>
  );
}
