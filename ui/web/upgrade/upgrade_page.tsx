import type { VNode } from "preact";
import type { Outcome, UpgradeView } from "../../../gateway/upkeep/upgrade/api.ts";
import { may } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { userName } from "../core/user_name.ts";
import { Failure } from "../parts/layout.tsx";
import { Mark } from "../parts/marks.tsx";
import { Table } from "../parts/table.tsx";
import { shellTexts } from "../shell/texts.ts";
import { NewVersion } from "./new_version.tsx";
import { upgradeTexts } from "./texts.ts";

const LEVELS = { passed: "normal", rolled_back: "fault", cancelled: "warning" } as const;

/** Each node's version, the way to a new one, and how past upgrades ended. */
export function UpgradePage(): VNode {
  const t = upgradeTexts();
  const { data, error, current } = useAnswer<UpgradeView>("/api/upgrade", { everyMs: 1000 });
  return (
    <>
      <h1>{t.title}</h1>
      <Failure error={error} />
      {data && <Nodes nodes={data.nodes} current={current} />}
      {data && (may("admin") ? <NewVersion view={data} /> : <p class="muted">{t.adminOnly}</p>)}
      {data && data.past.length > 0 && <Past past={data.past} />}
    </>
  );
}

function Nodes({ nodes, current }: Pick<UpgradeView, "nodes"> & { current: boolean }): VNode {
  const t = upgradeTexts();
  const roles: Record<string, string> = shellTexts().role;
  return (
    <Table heads={[t.node, t.version, t.state]}>
      {nodes.map(({ node, role, version, heard, now, last }) => (
        <tr key={node}>
          <td class="nowrap">{node === role ? roles[role] : heard ? `${node} · ${roles[role]}` : node}</td>
          <td>{version}</td>
          <td>
            {current && heard && !now && last && last.result !== "passed"
              ? <Result {...last} />
              : (
                <Mark level={heard && !now ? "normal" : "warning"} current={current}>
                  {!heard ? t.unheard : now ? t.step[now.step](now.to) : t.idle}
                </Mark>
              )}
          </td>
        </tr>
      ))}
    </Table>
  );
}

function Past({ past }: Pick<UpgradeView, "past">): VNode {
  const t = upgradeTexts();
  return (
    <>
      <h2>{t.past}</h2>
      <Table heads={[t.time, t.version, t.outcome, t.user]}>
        {past.map((outcome) => (
          <tr key={outcome.id}>
            <td class="nowrap">{formatTime(outcome.time)}</td>
            <td class="nowrap">{outcome.from} → {outcome.to}</td>
            <td>
              <Result {...outcome} />
            </td>
            <td class="nowrap">{userName(outcome.user)}</td>
          </tr>
        ))}
      </Table>
    </>
  );
}

function Result(outcome: Outcome): VNode {
  const { result, reason, to } = outcome;
  return (
    <>
      <Mark level={LEVELS[result]}>{upgradeTexts().result[result]}</Mark>
      {reason && <p class="small muted">{to}: {said(outcome, "reason")}</p>}
    </>
  );
}
