import type { LogsView } from "../../../gateway/upkeep/logs/api.ts";
import { supportBundle } from "../../../gateway/upkeep/support/bundle.ts";
import { downloadHeaders } from "../csv.ts";
import { choice, integer, text } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import { say } from "./messages.ts";
import { metricsOf } from "./metrics.ts";

const LOGS = {
  limit: integer({ min: 1, max: 5000 }).default(200).describe("The most lines to give"),
  date: text("The day, as one of the answer's dates"),
  level: choice(["info", "warning"]).optional().describe("Only the lines of this level"),
  q: text("Text in the line"),
};

export const operatingRoutes: Route[] = [
  route({ method: "GET", path: "/api/logs", role: "engineer", query: LOGS, handle: logs }),
  { method: "GET", path: "/api/backups", role: "engineer", despiteStall: false, handle: backups },
  { method: "POST", path: "/api/backups", role: "admin", handle: backUp },
  { method: "GET", path: "/api/support", role: "admin", handle: support },
];

async function logs(c: Call, { gateway }: Services, { query }: WithQuery<typeof LOGS>): Promise<Response> {
  const { q: text, ...rest } = query;
  return c.json<LogsView>(await gateway.logs?.read({ ...rest, text }) ?? { dates: [], lines: [], dropped: 0 });
}

async function backups(c: Call, { gateway }: Services): Promise<Response> {
  return c.json(await gateway.backups.view());
}

async function backUp(c: Call, { gateway }: Services): Promise<Response> {
  const refusal = gateway.backups.begin();
  if (refusal) fail(409, refusal);
  gateway.log.info(say.backupAsked({ user: c.get("caller").name }));
  return c.json(await gateway.backups.view(), 202);
}

async function support(_: Call, services: Services): Promise<Response> {
  const { name, node } = services.gateway.site();
  const bundle = await supportBundle(services.gateway, {
    metrics: (await Array.fromAsync(metricsOf(services))).join(""),
  });
  const headers = downloadHeaders(`support-${name}-${node}`, { ending: "tar.gz", type: "application/gzip" });
  return new Response(bundle as Uint8Array<ArrayBuffer>, { headers });
}
