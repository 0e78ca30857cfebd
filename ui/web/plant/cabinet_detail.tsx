import type { VNode } from "preact";
import type { DeviceView } from "../../../gateway/core/views/views.ts";
import type { RemoteCabinetCounters, RemoteCabinetView } from "../../../gateway/upstream/cabinets/api.ts";
import { AlarmList } from "../alarms/alarm_list.tsx";
import { may } from "../core/api.ts";
import { formatCount } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Commands } from "../devices/commands.tsx";
import { deviceTexts } from "../devices/texts.ts";
import { Facts, Failure } from "../parts/layout.tsx";
import { Mark } from "../parts/marks.tsx";
import { Table } from "../parts/table.tsx";
import { upstreamTexts } from "../upstream/texts.ts";
import { alarmsByCabinet, type CabinetProps, Online, Trouble } from "./cabinet_state.tsx";
import { plantTexts } from "./texts.ts";

export function CabinetDetail({ name }: { name: string }): VNode {
  const t = plantTexts();
  const path = encodeURIComponent(name);
  const { data: cabinet, error, current } = useAnswer<RemoteCabinetView>(`/api/plant/${path}`, { everyMs: 1000 });
  const { data: device } = useAnswer<DeviceView>(`/api/devices/${path}`, { everyMs: 2000 });
  if (!cabinet) return <Failure error={error} />;
  const { description, tags, skipped, state, twinline } = cabinet;
  const isLive = current && state === "up";
  return (
    <>
      <div class="row">
        <h1>{name}</h1>
        <span class="grow muted">{description}</span>
        <Online cabinet={cabinet} current={current} />
        <a class="button" href={link("tags", { device: name })}>{deviceTexts().tags} ({formatCount(tags.total)})</a>
      </div>
      <Failure error={error} />
      <Trouble cabinet={cabinet} current={current} />
      <AlarmList alarms={alarmsByCabinet.value.get(name) ?? []}>
        {isLive && twinline && <p class="panel muted">{t.noAlarms}</p>}
      </AlarmList>
      <Devices cabinet={cabinet} current={isLive} />
      {device && device.commands.length > 0 && may("operator") && <Commands device={device} current={isLive} />}
      <Connection cabinet={cabinet} current={current} />
      {skipped.total > 0 && <h2>{t.skipped(formatCount(skipped.total))}</h2>}
      <Table heads={t.skippedHeads}>
        {skipped.first.map((each, index) => (
          <tr key={index}>
            <td>{each.metric}</td>
            <td>{said(each, "reason")}</td>
          </tr>
        ))}
      </Table>
    </>
  );
}

function Devices({ cabinet, current }: CabinetProps): VNode {
  return (
    <Table heads={plantTexts().deviceHeads}>
      {cabinet.devices.map(({ name, description, state, ...device }) => (
        <tr key={name}>
          <td>
            <a href={link("tags", { device: cabinet.name, group: name })}>{name}</a>
          </td>
          <td class="muted">{description}</td>
          <td>
            <Mark level={state === "up" ? "normal" : "fault"} current={current}>{deviceTexts().state[state]}</Mark>
            {current && device.reason && <p class="small muted">{said(device, "reason")}</p>}
          </td>
        </tr>
      ))}
    </Table>
  );
}

function Connection({ cabinet: { broker, group, node, twinline, allow, counters }, current }: CabinetProps): VNode {
  const [t, upstream] = [plantTexts(), upstreamTexts()];
  const keys = Object.keys(t.counter) as (keyof RemoteCabinetCounters)[];
  const member = twinline && twinline.node !== "single" ? ` (${twinline.node})` : "";
  return (
    <section class={current ? "panel stack cabinet-link" : "panel stack cabinet-link outdated"}>
      <h2>{deviceTexts().connection}</h2>
      <Facts
        facts={[
          [t.broker, broker],
          [t.node, `${group}/${node}`],
          [t.product, twinline ? `Twinline ${twinline.version}${member}` : t.otherMaker],
          [t.allowed, allow.map((kind) => upstream.allow[kind]).join(", ") || upstream.onlyRead],
        ]}
      />
      <Facts facts={keys.map((key) => [t.counter[key], formatCount(counters[key])])} />
    </section>
  );
}
