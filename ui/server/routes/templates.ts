import { integer } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import type { TagView } from "../shapes.ts";
import { say } from "./messages.ts";
import { tagView } from "./tags.ts";

/** A part of the table of a template's tags across its devices. */
export interface TemplateTable {
  /** The columns, without a device's name. */
  tags: string[];
  /** A cell is null where the device omits the tag. */
  rows: { device: string; cells: (TagView | null)[] }[];
}

const MAX_SIDE = 50;

const QUERY = {
  tag_offset: integer().default(0).describe("Columns to skip"),
  tag_limit: integer({ max: MAX_SIDE }).default(MAX_SIDE).describe("The most columns to give"),
  device_offset: integer().default(0).describe("Rows to skip"),
  device_limit: integer({ max: MAX_SIDE }).default(MAX_SIDE).describe("The most rows to give"),
};

type Template = Services["gateway"]["reports"]["templates"][number];

export const templateRoutes: Route[] = [
  { method: "GET", path: "/api/templates", role: "viewer", handle: (c, s) => c.json(s.gateway.reports.templates) },
  route({ method: "GET", path: "/api/templates/:name", role: "viewer", find: templateOf, query: QUERY, handle: table }),
];

function templateOf(c: Call, { gateway }: Services): Template {
  const name = c.req.param("name")!;
  return gateway.reports.templates.find((template) => template.name === name) ?? fail(404, say.noTemplate({ name }));
}

function table(
  c: Call,
  { gateway }: Services,
  { query, found }: WithQuery<typeof QUERY> & { found: Template },
): Response {
  const tags = found.tags.slice(query.tag_offset).slice(0, query.tag_limit);
  const rows = found.devices.slice(query.device_offset).slice(0, query.device_limit).map((device) => ({
    device,
    cells: tags.map((tag) => tagView(gateway.tags, gateway.tags.find(`${device}.${tag}`) ?? -1) ?? null),
  }));
  return c.json({ tags, rows } satisfies TemplateTable);
}
