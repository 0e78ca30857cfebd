import type { LogsView } from "../../../gateway/upkeep/logs/api.ts";
import { supportBundle } from "../../../gateway/upkeep/support/bundle.ts";
import { downloadHeaders } from "../csv.ts";
import { choiceParam, integerParam, textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import { metricsOf } from "./metrics.ts";

export const operatingRoutes: Route[] = [
  { method: "GET", path: "/api/logs", role: "engineer", handle: logs },
  { method: "GET", path: "/api/backups", role: "engineer", handle: backups },
  { method: "POST", path: "/api/backups", role: "admin", handle: backUp },
  { method: "GET", path: "/api/support", role: "admin", handle: support },
];

async function logs(c: Call, { gateway }: Services): Promise<Response> {
  const query = {
    limit: integerParam(c, "limit", { min: 1, max: 5000 }) ?? 200,
    date: textParam(c, "date"),
    level: choiceParam(c, "level", ["info", "warning"] as const),
    text: textParam(c, "q"),
  };
  return c.json<LogsView>(await gateway.logs?.read(query) ?? { dates: [], lines: [], dropped: 0 });
}

async function backups(c: Call, { gateway }: Services): Promise<Response> {
  return c.json(await gateway.backups.view());
}

async function backUp(c: Call, { gateway }: Services): Promise<Response> {
  const refusal = gateway.backups.begin();
  if (refusal) fail(409, refusal);
  gateway.log.info(`${c.get("caller").name} asked for a backup`);
  return c.json(await gateway.backups.view(), 202);
}

async function support(_: Call, services: Services): Promise<Response> {
  const { name, node } = services.gateway.site();
  const bundle = await supportBundle(services.gateway, { metrics: metricsOf(services) });
  const headers = downloadHeaders(`support-${name}-${node}`, { ending: "tar.gz", type: "application/gzip" });
  return new Response(bundle as Uint8Array<ArrayBuffer>, { headers });
}
