/** Saved reports, and sets of pens. */
import { z } from "zod";
import type { Delivery } from "../../../gateway/control_room/reports/owed.ts";
import { REPORT_PERIODS, type SavedReport } from "../../../gateway/control_room/reports/report.ts";
import { REPORT_LIMITS } from "../../../gateway/control_room/reports/reports.ts";
import { COVERED_DAYS, type Covers, spanAround } from "../../../gateway/control_room/reports/spans.ts";
import type { Saved, SavedViews } from "../../../gateway/control_room/saved/saved_views.ts";
import { isMailAddress } from "../../../gateway/core/mail/mail.ts";
import { admit } from "../access/guard.ts";
import { json } from "../body.ts";
import { refusing } from "../checking.ts";
import { outcomeAnswer } from "../outcomes.ts";
import { choice } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithBody } from "../route.ts";
import { say } from "./messages.ts";

export interface SavedReportsView {
  /** Where those for the folder go. */
  folder?: string;
  /** Whether the site has a mail server. */
  canMail: boolean;
  /** `from` and `to` are the dates that it covers today. */
  reports: (Saved<SavedReport> & { from: string; to: string; deliveries: (Delivery & { way: string })[] })[];
}

export type PenSet = Saved<{ tags: string[]; span?: number }>;

const MAX_NAME_CHARS = 60;
const MAX_PENS = 8;
const MAX_RECIPIENTS = 20;

function tagList(max: number, { min = 1 } = {}): z.ZodType<string[]> {
  const refusal = ({ name }: { name: string }) => say.needsTagList({ name, max });
  return refusing(z.array(refusing(z.string().min(1).max(256), refusal)).min(min).max(max), refusal);
}

const PENS = z.object({
  tags: tagList(MAX_PENS).describe("The pens, in order"),
  span: refusing(z.int().positive(), say.needsSpan).optional().describe("The length of the range, in milliseconds"),
});

const BAD_RECIPIENTS = say.badRecipients({ max: MAX_RECIPIENTS });
const SCHEDULE = z.object({
  at: refusing(z.string().regex(/^([01]\d|2[0-3]):(00|15|30|45)$/), say.badScheduleTime).default("06:00")
    .describe("On the day after what it covers, by the site's clocks"),
  folder: refusing(z.boolean(), say.needsWay).default(false).describe(
    "Whether it is written into the site's folder for reports",
  ),
  email: refusing(
    z.array(refusing(z.string().max(254).refine(isMailAddress), BAD_RECIPIENTS)).max(MAX_RECIPIENTS),
    BAD_RECIPIENTS,
  )
    .default([]).describe("Who is sent it"),
});
const REPORT = z.object({
  by: choice(REPORT_PERIODS).describe("The period of one row"),
  covers: choice(Object.keys(COVERED_DAYS) as Covers[]).describe("What one report covers"),
  tags: tagList(REPORT_LIMITS.tags).describe("The columns"),
  readings: tagList(REPORT_LIMITS.tags, { min: 0 }).optional().describe(
    "Those of them that give first and last readings",
  ),
  language: choice(["en", "ko"]).default("en").describe("Of its file"),
  schedule: refusing(SCHEDULE, say.needsWay).optional(),
});

export const savedRoutes: Route[] = [
  { method: "GET", path: "/api/pen-sets", role: "viewer", handle: (c, { gateway }) => c.json(gateway.penSets.list()) },
  route({
    method: "PUT",
    path: "/api/pen-sets/:name",
    role: "operator",
    body: json(PENS),
    handle: (c, { gateway }, { body }) => put(c, { views: gateway.penSets, view: body }),
  }),
  {
    method: "DELETE",
    path: "/api/pen-sets/:name",
    role: "operator",
    handle: (c, { gateway }) => put(c, { views: gateway.penSets }),
  },
  { method: "GET", path: "/api/saved-reports", role: "viewer", handle: listReports },
  route({ method: "PUT", path: "/api/saved-reports/:name", role: "operator", body: json(REPORT), handle: putReport }),
  {
    method: "DELETE",
    path: "/api/saved-reports/:name",
    role: "operator",
    handle: (c, services) => putReport(c, services, {}),
  },
  { method: "POST", path: "/api/saved-reports/:name/make", role: "engineer", handle: makeNow },
];

function nameOf(c: Call): string {
  const name = c.req.param("name")!.trim().normalize();
  const isRight = name.length <= MAX_NAME_CHARS && /[\p{L}\p{N}]/u.test(name) && !/\p{Cc}/u.test(name);
  return isRight ? name : fail(400, say.badSavedName({ max: MAX_NAME_CHARS }));
}

/** With no `view`, it deletes. */
async function put<View extends { tags: string[] }>(
  c: Call,
  { views, view }: { views: SavedViews<View>; view?: View },
): Promise<Response> {
  const name = nameOf(c);
  if (!view && !views.get(name)) fail(404, say.notSaved({ name }));
  const problem = await views.put(name, { view, user: c.get("caller").name });
  return problem ? fail(409, problem) : c.json(views.get(name) ?? {});
}

function listReports(c: Call, { gateway }: Services): Response {
  const { savedReports, scheduledReports, derived, clock, applied } = gateway;
  const today = derived.calendar.dateOf(clock.utc());
  const view: SavedReportsView = {
    folder: scheduledReports.folder,
    canMail: applied.smtp !== undefined,
    reports: savedReports.list().map((report) => {
      const { from, to } = spanAround(today, report.covers);
      return { ...report, from: String(from), to: String(to), deliveries: scheduledReports.deliveries(report) };
    }),
  };
  return c.json(view);
}

function putReport(
  c: Call,
  { gateway, access }: Services,
  { body }: Partial<WithBody<typeof REPORT>>,
): Promise<Response> {
  const { savedReports: views, reports, applied } = gateway;
  // A schedule sends the plant's figures elsewhere.
  if (body?.schedule ?? views.get(nameOf(c))?.schedule) admit(c, { route: { role: "engineer" }, access });
  if (body?.schedule && !body.schedule.folder && body.schedule.email.length === 0) fail(400, say.needsWay);
  if (body?.schedule?.email.length && !applied.smtp) fail(400, say.noMailServer);
  const problem = body && reports.problemOfSaved(body);
  return problem ? fail(400, problem) : put(c, { views, view: body });
}

async function makeNow(c: Call, { gateway: { savedReports, scheduledReports } }: Services): Promise<Response> {
  const report = savedReports.get(nameOf(c)) ?? fail(404, say.notSaved({ name: nameOf(c) }));
  if (!report.schedule) fail(409, say.needsWay);
  return outcomeAnswer(c, await scheduledReports.makeNow(report, c.get("caller").name));
}
