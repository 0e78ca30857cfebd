import { EditError } from "../../gateway/engineering/editing/draft.ts";
import { catching, fail, type Route } from "./route.ts";

const STATUSES = { invalid: 400, not_found: 404, conflict: 409, standby: 409, disk: 507 } as const;

/** A route that answers the editor's refusals with their statuses. */
export function editing(route: Route): Route {
  return catching(route, {
    kind: EditError,
    answer(error, c, { gateway }) {
      if (error.kind !== "standby") fail(STATUSES[error.kind], error.message);
      const { peer } = gateway.pair.status();
      return c.json({ error: error.message, active: peer?.role === "active" ? peer.node : undefined }, 409);
    },
  });
}
