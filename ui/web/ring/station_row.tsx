import type { VNode } from "preact";
import type { Side } from "../../../gateway/core/devices/config.ts";
import type { RingOrder, StationView } from "../../../gateway/redundancy/ring/api.ts";
import { may } from "../core/api.ts";
import { formatCount } from "../core/format.ts";
import { Mark } from "../parts/marks.tsx";
import { orderLabel } from "./ring_words.ts";
import { ringTexts } from "./texts.ts";

type Props = { station: StationView; current: boolean };

/** How a station fares on one medium, framed if that is the selected one. */
export function MediumChip({ station, side, current, lettered }: Props & { side: Side; lettered?: true }): VNode {
  const t = ringTexts();
  const state = station.media[side];
  const used = current && station.selected === side;
  return (
    <div>
      <span class={used ? "line-chip used" : "line-chip"}>
        {lettered && <b>{side.toUpperCase()}</b>}
        <Mark level={state === "up" ? "normal" : state === "unknown" ? "lost" : "fault"} current={current}>
          {t.media[state]}
        </Mark>
      </span>
      {used && <p class="small muted">{t.selected}</p>}
    </div>
  );
}

/** One station of the table. */
export function StationRow(props: Props & { here: boolean; choose(order: RingOrder): void }): VNode {
  const { station, current, here, choose } = props;
  const { name, state, media, selected, latched, host, redundancy, node, count, shares } = station;
  const t = ringTexts();
  const spare = selected === "b" ? "a" : "b";
  const offers: [RingOrder, possible: boolean][] = [
    [{ action: "switch", medium: spare }, media[spare] === "up"],
    [{ action: "rearm" }, latched === true],
  ];
  return (
    <tr data-station={name}>
      <td class="nowrap">
        <strong>{name}</strong>
        {here && <p class="small muted">{t.here}</p>}
        {current && state === "up" && (
          <p class="small muted">{shares === undefined ? t.cannotShare : t.shares(shares, formatCount(shares))}</p>
        )}
      </td>
      <td class="nowrap">
        <MediumChip station={station} side="a" current={current} />
      </td>
      <td class="nowrap">
        <MediumChip station={station} side="b" current={current} />
      </td>
      <td class="nowrap">
        {state === "up"
          ? <Mark level={host === "ok" ? "normal" : "fault"} current={current}>{t.hosts[host!]}</Mark>
          : <Mark level={state === "lost" ? "fault" : "lost"} current={current}>{t.state[state]}</Mark>}
        {current && count !== undefined && <p class="small muted">{t.count} {formatCount(count)}</p>}
      </td>
      <td class="nowrap">
        {current && redundancy &&
          (redundancy === "alone" ? <Mark level="warning">{t.pairs.alone}</Mark> : t.pairs[redundancy])}
        {current && node && <p class="small muted">{t.active(node)}</p>}
      </td>
      <td class="nowrap">{current && selected && (latched ? <Mark level="warning">{t.latched}</Mark> : t.armed)}</td>
      <td class="ring-orders">
        {may("operator") && state === "up" &&
          offers.map(([order, possible]) => (
            <button
              key={order.action}
              type="button"
              disabled={!current || !possible}
              onClick={() => choose(order)}
            >
              {orderLabel(order)}
            </button>
          ))}
      </td>
    </tr>
  );
}
