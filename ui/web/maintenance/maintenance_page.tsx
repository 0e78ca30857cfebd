import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { OutOfScanView } from "../../../gateway/control_room/maintenance/api.ts";
import type { SiteView } from "../../../gateway/core/views/views.ts";
import { call, may } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { site } from "../core/site.ts";
import { useAnswer } from "../core/use_answer.ts";
import { userName } from "../core/user_name.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { Table } from "../parts/table.tsx";
import { BeginDialog, targetUrl } from "./begin_dialog.tsx";
import { maintenanceTexts } from "./texts.ts";

/** With a device's name, it opens on the form for that device. */
export function MaintenancePage({ name }: { name: string }): VNode {
  const t = maintenanceTexts();
  const { data, error } = useAnswer<OutOfScanView[]>("/api/maintenance", { everyMs: 1000 });
  const [given, setGiven] = useState<Partial<OutOfScanView> | undefined>(name ? { kind: "device", name } : undefined);
  const [ending, setEnding] = useState<OutOfScanView>();
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        {may("engineer") && <button type="button" class="primary" onClick={() => setGiven({})}>{t.begin}</button>}
      </div>
      <Failure error={error} />
      <Table heads={[t.outOfScan, t.reason, t.until, t.user, ""]} none={data && t.none}>
        {data?.map((out) => (
          <tr key={targetUrl(out)}>
            <td>
              <span class="muted small">{t.kind[out.kind]}</span> {out.name}
            </td>
            <td>{out.reason}</td>
            <td class="nowrap">{formatTime(out.until)}</td>
            <td>{userName(out.user)}</td>
            <td class="row-actions">
              {may("engineer") && (
                <>
                  <button type="button" onClick={() => setGiven(out)}>{t.change}</button>
                  <button type="button" onClick={() => setEnding(out)}>{t.end}</button>
                </>
              )}
            </td>
          </tr>
        ))}
      </Table>
      <ReadOnlySwitch />
      {given && may("engineer") && <BeginDialog given={given} onClose={() => setGiven(undefined)} />}
      {ending && (
        <FormDialog
          wary
          title={t.endTitle(ending.name)}
          verb={t.end}
          submit={() => call(targetUrl(ending), { method: "DELETE" })}
          onClose={() => setEnding(undefined)}
        >
          <p>{t.endHint}</p>
        </FormDialog>
      )}
    </>
  );
}

function ReadOnlySwitch(): VNode {
  const t = maintenanceTexts();
  const { readOnly } = site.value!;
  // What is asked stays as it was shown, even if somebody else switches meanwhile.
  const [on, setOn] = useState<boolean>();
  const submit = async () => {
    const answer = await call<SiteView>("/api/read-only", { method: "PUT", body: { on } });
    if (answer.data) site.value = answer.data;
    return answer;
  };
  return (
    <section class="panel row">
      <div class="grow">
        <h2>{t.readOnly}</h2>
        <p class="muted">{readOnly ? t.blocked : t.writable}</p>
      </div>
      {may("admin") && readOnly?.by !== "site_file" && (
        <button type="button" onClick={() => setOn(!readOnly)}>{readOnly ? t.allow : t.block}</button>
      )}
      {on !== undefined && (
        <FormDialog
          wary
          title={t.readOnly}
          verb={on ? t.block : t.allow}
          submit={submit}
          onClose={() => setOn(undefined)}
        >
          <p>{on ? t.blockHint : t.allowHint}</p>
        </FormDialog>
      )}
    </section>
  );
}
