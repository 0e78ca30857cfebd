import type { DiagnosisView } from "../../../gateway/redundancy/diagnosis/api.ts";
import type { PairStatus, PeerStatus } from "../../../gateway/redundancy/pair/api.ts";
import type { ReplicationStatus } from "../../../gateway/redundancy/replication/api.ts";
import type { Call, Route, Services } from "../route.ts";

/** `GET /api/redundancy` */
export interface RedundancyView extends Omit<PairStatus, "peer">, DiagnosisView {
  peer: Omit<PeerStatus, "report" | "run"> | null;
  replication?: ReplicationStatus;
}

export const redundancyRoutes: Route[] = [
  { method: "GET", path: "/api/redundancy", role: "viewer", handle: (c, services) => c.json(viewOf(services)) },
  { method: "POST", path: "/api/redundancy/switchover", role: "operator", handle: switchOver },
];

function viewOf({ gateway }: Services): RedundancyView {
  const { peer, ...status } = gateway.pair.status();
  const other = peer ? { node: peer.node, role: peer.role, term: peer.term, heard: peer.heard } : null;
  return { ...status, peer: other, replication: gateway.replication.status(), ...gateway.diagnosis.view() };
}

/** A request that a browser repeats must not change the roles back, so it goes the way of a write. */
async function switchOver(c: Call, services: Services): Promise<Response> {
  const answer = await services.outcomes.answer(c, async () => {
    const error = await services.gateway.pair.switchover(c.get("caller").name);
    return error ? { outcome: "refused", error } : { outcome: "done" };
  });
  if (answer.ok) return c.json({ outcome: "done", ...viewOf(services) });
  return answer.status === 422 ? c.json(await answer.json(), 409) : answer;
}
