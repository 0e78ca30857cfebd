import { z } from "zod";
import { type CheckedResult, notDone } from "../../../gateway/core/views/views.ts";
import type { DiagnosisView } from "../../../gateway/redundancy/diagnosis/api.ts";
import type { PairStatus, PeerStatus } from "../../../gateway/redundancy/pair/api.ts";
import type { ReplicationStatus } from "../../../gateway/redundancy/replication/api.ts";
import { json } from "../body.ts";
import { orderRoute } from "../outcomes.ts";
import type { Call, Route, Services } from "../route.ts";

/** `GET /api/redundancy` */
export interface RedundancyView extends Omit<PairStatus, "peer">, DiagnosisView {
  peer: Omit<PeerStatus, "report" | "run"> | null;
  replication?: ReplicationStatus;
}

export const redundancyRoutes: Route[] = [
  { method: "GET", path: "/api/redundancy", role: "viewer", handle: (c, services) => c.json(viewOf(services)) },
  // A request that a browser repeats must not change the roles back, so it goes the way of a write.
  orderRoute({
    method: "POST",
    path: "/api/redundancy/switchover",
    role: "operator",
    body: json(z.object({})),
    send: switchOver,
    answer,
  }),
];

function viewOf({ gateway }: Services): RedundancyView {
  const { peer, ...status } = gateway.pair.status();
  const other = peer ? { node: peer.node, role: peer.role, term: peer.term, heard: peer.heard } : null;
  return { ...status, peer: other, replication: gateway.replication.status(), ...gateway.diagnosis.view() };
}

async function switchOver(c: Call, { gateway }: Services): Promise<CheckedResult> {
  const error = await gateway.pair.switchover(c.get("caller").name);
  return error ? notDone("refused", error) : { outcome: "done" };
}

function answer(c: Call, result: CheckedResult, services: Services): Response {
  return result.outcome === "done" ? c.json({ ...result, ...viewOf(services) }) : c.json(result, 409);
}
