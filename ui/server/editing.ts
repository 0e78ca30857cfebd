import { EditError } from "../../gateway/engineering/editing/draft.ts";
import { worded } from "../../messages/worded.ts";
import { fail } from "./refusal.ts";
import { catching, type Route } from "./route.ts";

const STATUSES = { invalid: 400, not_found: 404, conflict: 409, standby: 409, disk: 507 } as const;

/** A route that answers the editor's refusals with their statuses. */
export function editing(route: Route): Route {
  return catching(route, {
    kind: EditError,
    answer({ kind, reason }, c, { gateway }) {
      if (kind !== "standby") fail(STATUSES[kind], reason);
      const { peer } = gateway.pair.status();
      return c.json({ ...worded("error", reason), active: peer?.role === "active" ? peer.node : undefined }, 409);
    },
  });
}
