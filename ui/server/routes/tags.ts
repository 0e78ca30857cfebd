import { placesOf } from "../../../gateway/core/tags/rounding.ts";
import { QUALITIES, type TagInfo } from "../../../gateway/core/tags/tag.ts";
import type { TagTable } from "../../../gateway/core/tags/tag_table.ts";
import { choiceParam, choicesParam, integerParam, textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import type { TagView } from "../shapes.ts";
import { jsonArray, slices, streamed } from "../slices.ts";

export const tagRoutes: Route[] = [
  { method: "GET", path: "/api/tags", role: "viewer", handle: listTags },
  { method: "GET", path: "/api/tags/:name", role: "viewer", handle: readTag },
  { method: "PUT", path: "/api/tags/:name", role: "operator", handle: writeTag },
  { method: "GET", path: "/api/groups", role: "viewer", handle: listGroups },
];

async function listTags(c: Call, services: Services): Promise<Response> {
  const { tags } = services.gateway;
  const offset = integerParam(c, "offset") ?? 0;
  const limit = integerParam(c, "limit") ?? Infinity;
  const matches = matcher(c, tags);
  let ids = deviceTagIds(c, services);
  if (matches) {
    const found: number[] = [];
    for await (const slice of slices(ids)) found.push(...slice.filter(matches));
    ids = found;
  }
  const pieces = jsonArray(slices(ids.slice(offset, offset + limit)), (id) => tagView(tags, id));
  return streamed(pieces, { "x-total-count": String(ids.length) });
}

function readTag(c: Call, { gateway: { tags } }: Services): Response {
  const name = c.req.param("name")!;
  const id = tags.find(name) ?? fail(404, `there is no tag "${name}" (a full name is DEVICE.TAG)`);
  return c.json(tagView(tags, id));
}

function writeTag(c: Call, { gateway, outcomes }: Services): Promise<Response> {
  return outcomes.answer(c, ({ value }) => {
    if (value === undefined) fail(400, 'the request body needs "value" (try {"value": 1})');
    return gateway.write({ tag: c.req.param("name")!, value, user: c.get("caller").name });
  });
}

async function listGroups(c: Call, services: Services): Promise<Response> {
  const groups = new Set<string | undefined>();
  for await (const slice of slices(deviceTagIds(c, services))) {
    for (const id of slice) groups.add(services.gateway.tags.info(id)?.group);
  }
  return c.json([...groups].filter((group) => group).sort());
}

/** The tags of the device that the query names, or of all. */
export function deviceTagIds(c: Call, { gateway }: Services): readonly number[] {
  const device = textParam(c, "device");
  return gateway.tagIds(device) ?? fail(404, `there is no device "${device}"`);
}

function matcher(c: Call, tags: TagTable): ((id: number) => boolean) | undefined {
  const words = textParam(c, "q")?.normalize().toLowerCase().match(/\S+/g);
  const group = textParam(c, "group");
  const qualities = choicesParam(c, "quality", QUALITIES);
  const writable = choiceParam(c, "writable", ["true"]);
  if (!words && !group && !qualities && !writable) return undefined;
  return (id) => {
    const info = tags.info(id);
    if (!info || (group && info.group !== group) || (writable && !info.writable)) return false;
    if (qualities && !qualities.includes(QUALITIES[tags.quality(id)]!)) return false;
    if (!words) return true;
    const text = `${info.name} ${info.description ?? ""} ${info.group ?? ""} ${info.address ?? ""}`.toLowerCase();
    return words.every((word) => text.includes(word));
  };
}

/** Those of the named tags that the site has, each once. */
export function namedTagViews(tags: TagTable, names: readonly string[]): TagView[] {
  return [...new Set(names)].flatMap((name) => tags.find(name) ?? []).map((id) => tagView(tags, id)!);
}

/** Nothing once the tag is removed. */
export function tagView(tags: TagTable, id: number): TagView | undefined {
  const info = tags.info(id);
  if (!info) return undefined;
  const { device, type, address, unit, description, group, writable = false, min, max, history } = info;
  return {
    ...tags.reading(id),
    unit,
    device,
    type,
    address,
    description,
    group,
    writable,
    min,
    max,
    history,
    decimals: info.decimals ?? decimalsOf(info),
  };
}

/** A scale such as 100/27648 never ends, so it gets a few digits more than one step needs. */
function decimalsOf({ type, scale, offset = 0 }: TagInfo & { scale?: number; offset?: number }): number | undefined {
  if (!scale || type.startsWith("float")) return undefined;
  const enough = Math.max(0, Math.ceil(-Math.log10(Math.abs(scale)))) + 2;
  return Math.min(Math.max(placesOf(scale), placesOf(offset)), enough);
}
