import { Buffer } from "node:buffer";
import { z } from "zod";
import { slices } from "../../../gateway/base/turns.ts";
import { MAX_IMAGE_BYTES } from "../../../gateway/control_room/pictures/image.ts";
import {
  type AlarmReach,
  devicesNamed,
  itemsFor,
  reachOf,
  tagsOf,
} from "../../../gateway/control_room/pictures/item_names.ts";
import { itemShape, WORDS } from "../../../gateway/control_room/pictures/item_shapes.ts";
import { MAX_ITEMS, MAX_STATIONS } from "../../../gateway/control_room/pictures/items.ts";
import { type Picture, PictureError } from "../../../gateway/control_room/pictures/picture.ts";
import { bytes, json } from "../body.ts";
import { refusing } from "../checking.ts";
import { downloadHeaders } from "../csv.ts";
import { passedOn, textField } from "../fields.ts";
import { required, text } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, catching, type Route, route, type Services, type WithBody, type WithQuery } from "../route.ts";
import type { TagView } from "../shapes.ts";
import { say } from "./messages.ts";
import { namedTagViews } from "./tags.ts";

/** A picture, with those of its tags that the site has. */
export interface PictureView extends Picture {
  tags: TagView[];
  /** The one that was asked for, by its present name. */
  station?: string;
  /** Of the devices that its items name. */
  descriptions: Record<string, string | undefined>;
}

export type PictureSummary = Omit<Picture, "items">;

/** By the pictures' ids. */
export type PictureSources = Record<string, AlarmReach>;

const STATUSES = { invalid: 400, not_found: 404, conflict: 409, not_image: 415 } as const;
const MAX_LAYOUT_BYTES = 2 * 2 ** 20;
const MAX_FILE_BYTES = 16 * 2 ** 20;
const IMAGE_POLICY = "sandbox; default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; " +
  "frame-ancestors 'none'";

const IMAGE = bytes({ types: ["image/png", "image/jpeg", "image/svg+xml"], description: "The picture's image" });
const NAMING = { name: required(say.nameRequired).describe("The picture's name, in one line of up to 60 characters") };
const BASED = { revision: required(say.revisionRequired).describe("The picture's revision, as last read") };

const NAME = passedOn(WORDS[1]);
const ITEMS = passedOn(z.array(itemShape()).max(MAX_ITEMS)).describe("All that stands on the picture");
const STATIONS = passedOn(z.array(z.string()).max(MAX_STATIONS)).optional().describe("The like devices that it serves");
const CHANGE = z.object({
  revision: textField("The picture's revision, as last read"),
  name: NAME.optional().describe("A new name"),
  items: ITEMS.optional(),
  stations: STATIONS,
  start: refusing(z.boolean(), say.needsStartFlag).optional().describe("Whether the pages open on it"),
});
const FILE = z.object({
  items: refusing(z.array(z.unknown()), say.notPictureFile).meta({ ...ITEMS.meta() }),
  name: refusing(z.string(), say.needsPictureName),
  id: textField("Kept if this site has never had it, so that links to it hold").optional(),
  stations: STATIONS,
  image: textField("Its background, in base64").optional(),
});
const SHOWN = { device: text("Gives the items and the tags of this one of its stations") };

const ROUTES: Route[] = [
  { method: "GET", path: "/api/pictures", role: "viewer", handle: list },
  route({
    method: "POST",
    path: "/api/pictures",
    role: "engineer",
    maxBodyBytes: MAX_IMAGE_BYTES,
    query: NAMING,
    body: IMAGE,
    handle: create,
  }),
  route({
    method: "POST",
    path: "/api/pictures/import",
    role: "engineer",
    maxBodyBytes: MAX_FILE_BYTES,
    body: json(FILE),
    handle: importFile,
  }),
  { method: "GET", path: "/api/pictures/sources", role: "viewer", handle: listSources },
  route({ method: "GET", path: "/api/pictures/:id", role: "viewer", query: SHOWN, handle: read }),
  { method: "GET", path: "/api/pictures/:id/export", role: "viewer", handle: exportFile },
  route({
    method: "PUT",
    path: "/api/pictures/:id",
    role: "engineer",
    maxBodyBytes: MAX_LAYOUT_BYTES,
    body: json(CHANGE),
    handle: change,
  }),
  route({ method: "DELETE", path: "/api/pictures/:id", role: "engineer", query: BASED, handle: remove }),
  { method: "GET", path: "/api/pictures/:id/image", role: "viewer", handle: readImage },
  route({
    method: "PUT",
    path: "/api/pictures/:id/image",
    role: "engineer",
    maxBodyBytes: MAX_IMAGE_BYTES,
    query: BASED,
    body: IMAGE,
    handle: replaceImage,
  }),
  route({ method: "DELETE", path: "/api/pictures/:id/image", role: "engineer", query: BASED, handle: replaceImage }),
];

export const pictureRoutes: Route[] = ROUTES.map((route) =>
  catching(route, { kind: PictureError, answer: ({ kind, reason }) => fail(STATUSES[kind], reason) })
);

function list(c: Call, { gateway }: Services): Response {
  return c.json(gateway.pictures.list().map(({ items: _, ...summary }): PictureSummary => summary));
}

async function create(
  c: Call,
  { gateway }: Services,
  { query: { name }, body: image }: WithQuery<typeof NAMING> & { body: Uint8Array },
): Promise<Response> {
  return c.json(await gateway.pictures.create({ name, image, user: c.get("caller").name }), 201);
}

async function importFile(c: Call, { gateway }: Services, { body }: WithBody<typeof FILE>): Promise<Response> {
  const image = body.image === undefined ? undefined : Buffer.from(body.image, "base64");
  if (image && image.length > MAX_IMAGE_BYTES) fail(413, say.imageTooLarge({ limit: MAX_IMAGE_BYTES }));
  return c.json(await gateway.pictures.create({ ...body, image, user: c.get("caller").name }), 201);
}

async function exportFile(c: Call, { gateway: { pictures } }: Services): Promise<Response> {
  const { id, name, stations, items, image } = pictures.get(c.req.param("id")!);
  const base64 = image && Buffer.from(await pictures.upload(image)).toString("base64");
  const headers = downloadHeaders(name, { ending: "picture.json", type: "application/json" });
  return c.body(JSON.stringify({ id, name, stations, items, image: base64 }, null, 1), 200, headers);
}

async function listSources(c: Call, { gateway }: Services): Promise<Response> {
  const sources: PictureSources = {};
  for await (const some of slices(gateway.pictures.list(), { size: 2 })) {
    for (const picture of some) sources[picture.id] = reachOf(picture);
  }
  return c.json(sources);
}

function read(c: Call, { gateway }: Services, { query: { device } }: WithQuery<typeof SHOWN>): Response {
  const picture = gateway.pictures.get(c.req.param("id")!);
  // A panel's address may be older than a rename.
  const station = device &&
    [device, gateway.formerNames.latest(device)].find((name) => picture.stations?.includes(name));
  if (device && !station) fail(404, say.notStation({ name: picture.name, device }));
  const own = new Map(gateway.applied.devices.map(({ name, description }) => [name, description]));
  const described = (name: string): string | undefined => own.get(name) ?? gateway.cabinets.view(name)?.description;
  const items = station ? itemsFor(picture, { name: station, description: described(station) }) : picture.items;
  const view: PictureView = {
    ...picture,
    items,
    station,
    tags: namedTagViews(gateway.tags, items.flatMap(tagsOf)),
    descriptions: Object.fromEntries(devicesNamed(items).values().map((name) => [name, described(name)])),
  };
  return c.json(view);
}

async function change(c: Call, { gateway }: Services, { body }: WithBody<typeof CHANGE>): Promise<Response> {
  return c.json(await gateway.pictures.change(c.req.param("id")!, { ...body, user: c.get("caller").name }));
}

async function remove(c: Call, { gateway }: Services, { query }: WithQuery<typeof BASED>): Promise<Response> {
  await gateway.pictures.delete(c.req.param("id")!, { ...query, user: c.get("caller").name });
  return c.json({});
}

async function readImage(c: Call, { gateway: { pictures } }: Services): Promise<Response> {
  const image = pictures.get(c.req.param("id")!).image ?? fail(404, say.noBackground);
  const headers = {
    "content-type": image.type,
    "content-security-policy": IMAGE_POLICY,
    "cache-control": "private, no-cache",
    "etag": `"${image.hash}"`,
  };
  if (c.req.header("if-none-match")?.includes(headers.etag)) return c.body(null, 304, headers);
  return c.body(await pictures.content(image) as Uint8Array<ArrayBuffer>, 200, headers);
}

async function replaceImage(
  c: Call,
  { gateway }: Services,
  { query, body: image }: WithQuery<typeof BASED> & { body?: Uint8Array },
): Promise<Response> {
  const change = { ...query, user: c.get("caller").name, image: image ?? null };
  return c.json(await gateway.pictures.change(c.req.param("id")!, change));
}
