import type { VNode } from "preact";
import type { RemoteCabinetView } from "../../../gateway/upstream/cabinets/api.ts";
import { PrioritySign } from "../alarms/priority_mark.tsx";
import { formatCount } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { GoodTags } from "../devices/overview_page.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { Mark } from "../parts/marks.tsx";
import { CabinetDetail } from "./cabinet_detail.tsx";
import { alarmsByCabinet, type CabinetProps, Online, Trouble } from "./cabinet_state.tsx";
import { plantTexts } from "./texts.ts";

/** In a larger plant the cabinets that need attention come first, and each shows one alarm. */
const MAX_IN_ORDER = 12;
const ALARMS_PER_CARD = 4;

export function PlantPage({ name }: { name: string }): VNode {
  return name ? <CabinetDetail name={name} /> : <RemoteCabinets />;
}

function RemoteCabinets(): VNode {
  const t = plantTexts();
  const { data, error, current } = useAnswer<RemoteCabinetView[]>("/api/plant", { everyMs: 1000 });
  const cabinets = data ?? [];
  const down = cabinets.filter(({ state }) => state === "down").length;
  const small = cabinets.length <= MAX_IN_ORDER;
  const calm = ({ name, state }: RemoteCabinetView): number =>
    state === "down" ? 0 : alarmsByCabinet.value.has(name) ? 1 : 2;
  const ordered = small ? cabinets : cabinets.toSorted((a, b) => calm(a) - calm(b));
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        {current && cabinets.length > 0 && (
          <Mark level={down ? "fault" : "normal"}>
            {down ? t.someDown(down, cabinets.length) : t.allUp(cabinets.length)}
          </Mark>
        )}
      </div>
      <Failure error={error} />
      {data?.length === 0 && <Empty title={t.none}>{t.noneHint}</Empty>}
      <div class="cards">
        {ordered.map((cabinet) => (
          <Card key={cabinet.name} cabinet={cabinet} current={current} shown={small ? ALARMS_PER_CARD : 1} />
        ))}
      </div>
    </>
  );
}

function Card({ cabinet, current, shown }: CabinetProps & { shown: number }): VNode {
  const t = plantTexts();
  const { name, state, description, devices, tags, skipped } = cabinet;
  const alarms = alarmsByCabinet.value.get(name) ?? [];
  const silent = devices.filter(({ state }) => state === "down").length;
  const to = link("plant", { name });
  return (
    <section class={current && state === "down" ? "panel card down" : "panel card"} data-cabinet={name}>
      <div class="row">
        <h2>
          <a href={to}>{name}</a>
        </h2>
        <Online cabinet={cabinet} current={current} />
      </div>
      {description && <p class="small muted">{description}</p>}
      <Trouble cabinet={cabinet} current={current} />
      <div class={current ? "cabinet-alarms" : "cabinet-alarms outdated"}>
        {alarms.slice(0, shown).map((alarm) => (
          <a key={alarm.id} href={to} class={alarm.acknowledged ? undefined : "calling"}>
            <PrioritySign priority={alarm.priority} active={alarm.active} />
            <span class="grow">{said(alarm, "message")}</span>
          </a>
        ))}
        {alarms.length > shown && <a href={to}>{t.alarms}: {formatCount(alarms.length)}</a>}
        {current && state === "up" && cabinet.twinline && alarms.length === 0 && <p class="muted">{t.noAlarms}</p>}
      </div>
      {skipped.total > 0 && <a class="small" href={to}>{t.skipped(formatCount(skipped.total))}</a>}
      {current && (
        <footer class="row small muted">
          {silent > 0 && state === "up"
            ? <Mark level="fault">{t.devicesDown(silent, devices.length)}</Mark>
            : <span>{t.devicesUp(devices.length)}</span>}
          <GoodTags {...tags} device={name} />
        </footer>
      )}
    </section>
  );
}
