import { integerParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import type { TagView } from "../shapes.ts";
import { tagView } from "./tags.ts";

/** A part of the table of a template's tags across its devices. */
export interface TemplateTable {
  /** The columns, without a device's name. */
  tags: string[];
  /** A cell is null where the device omits the tag. */
  rows: { device: string; cells: (TagView | null)[] }[];
}

const MAX_SIDE = 50;

export const templateRoutes: Route[] = [
  { method: "GET", path: "/api/templates", role: "viewer", handle: (c, s) => c.json(s.gateway.reports.templates) },
  { method: "GET", path: "/api/templates/:name", role: "viewer", handle: table },
];

function table(c: Call, { gateway }: Services): Response {
  const name = c.req.param("name");
  const template = gateway.reports.templates.find((template) => template.name === name) ??
    fail(404, `there is no template "${name}"`);
  const part = (names: string[], of: "tag" | "device"): string[] =>
    names.slice(integerParam(c, `${of}_offset`)).slice(
      0,
      integerParam(c, `${of}_limit`, { max: MAX_SIDE }) ?? MAX_SIDE,
    );
  const tags = part(template.tags, "tag");
  const rows = part(template.devices, "device").map((device) => ({
    device,
    cells: tags.map((tag) => tagView(gateway.tags, gateway.tags.find(`${device}.${tag}`) ?? -1) ?? null),
  }));
  return c.json({ tags, rows } satisfies TemplateTable);
}
