import { z } from "zod";
import { MAX_IMAGE_BYTES } from "../../../gateway/control_room/pictures/image.ts";
import { type Item, type Picture, PictureError } from "../../../gateway/control_room/pictures/picture.ts";
import { bytes, json } from "../body.ts";
import { passedOn, textField } from "../fields.ts";
import { required } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, catching, type Route, route, type Services, type WithBody, type WithQuery } from "../route.ts";
import type { TagView } from "../shapes.ts";
import { say } from "./messages.ts";
import { namedTagViews } from "./tags.ts";

/** A picture, with those of its tags that the site has. */
export interface PictureView extends Picture {
  tags: TagView[];
}

export type PictureSummary = Omit<Picture, "items">;

const STATUSES = { invalid: 400, not_found: 404, conflict: 409, not_image: 415 } as const;
const MAX_LAYOUT_BYTES = 256 * 1024;
const IMAGE_POLICY = "sandbox; default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; " +
  "frame-ancestors 'none'";

const IMAGE = bytes({ types: ["image/png", "image/jpeg", "image/svg+xml"], description: "The picture's image" });
const NAMING = { name: required(say.nameRequired).describe("The picture's name, in one line of up to 60 characters") };
const BASED = { revision: required(say.revisionRequired).describe("The picture's revision, as last read") };

const WORDS = z.string().min(1).max(60);
const NAME = z.string().min(1).max(256);
const PLACED = {
  id: WORDS.describe("Unique in its picture"),
  x: z.number().min(0).max(1).describe("Its centre, across the image"),
  y: z.number().min(0).max(1).describe("Its centre, down the image"),
  label: WORDS.optional(),
  layer: WORDS.optional().describe("The items of one layer can be viewed alone"),
};
const ITEM: z.ZodType<Item> = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("value"), ...PLACED, tag: NAME }),
  z.strictObject({ kind: z.literal("lamp"), ...PLACED, tag: NAME, on: WORDS.optional(), off: WORDS.optional() }),
  z.strictObject({
    kind: z.literal("write"),
    ...PLACED,
    tag: NAME,
    value: z.union([z.number(), z.boolean(), z.string().max(256)]),
  }),
  z.strictObject({ kind: z.literal("command"), ...PLACED, device: NAME, command: NAME, tag: NAME.optional() }),
]);
const CHANGE = z.object({
  revision: textField("The picture's revision, as last read"),
  name: passedOn(WORDS).optional().describe("A new name"),
  items: passedOn(z.array(ITEM).max(200)).optional().describe("All that stands on the picture"),
});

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
  { method: "GET", path: "/api/pictures/:id", role: "viewer", handle: read },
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

function read(c: Call, { gateway }: Services): Response {
  const picture = gateway.pictures.get(c.req.param("id")!);
  const view: PictureView = {
    ...picture,
    tags: namedTagViews(gateway.tags, picture.items.flatMap(({ tag }) => tag ?? [])),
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
  const { image } = pictures.get(c.req.param("id")!);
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
  { query, body: image }: WithQuery<typeof BASED> & { body: Uint8Array },
): Promise<Response> {
  return c.json(await gateway.pictures.change(c.req.param("id")!, { ...query, user: c.get("caller").name, image }));
}
