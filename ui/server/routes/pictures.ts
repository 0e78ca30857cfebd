import { MAX_IMAGE_BYTES } from "../../../gateway/control_room/pictures/image.ts";
import { type Picture, PictureError } from "../../../gateway/control_room/pictures/picture.ts";
import { readBody, readJson, textField } from "../body.ts";
import { textParam } from "../query.ts";
import { type Call, catching, fail, type Route, type Services } from "../route.ts";
import type { TagView } from "../shapes.ts";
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

const ROUTES: Route[] = [
  { method: "GET", path: "/api/pictures", role: "viewer", handle: list },
  { method: "POST", path: "/api/pictures", role: "engineer", maxBodyBytes: MAX_IMAGE_BYTES, handle: create },
  { method: "GET", path: "/api/pictures/:id", role: "viewer", handle: read },
  { method: "PUT", path: "/api/pictures/:id", role: "engineer", maxBodyBytes: MAX_LAYOUT_BYTES, handle: change },
  { method: "DELETE", path: "/api/pictures/:id", role: "engineer", handle: remove },
  { method: "GET", path: "/api/pictures/:id/image", role: "viewer", handle: readImage },
  {
    method: "PUT",
    path: "/api/pictures/:id/image",
    role: "engineer",
    maxBodyBytes: MAX_IMAGE_BYTES,
    handle: replaceImage,
  },
];

export const pictureRoutes: Route[] = ROUTES.map((route) =>
  catching(route, { kind: PictureError, answer: ({ kind, message }) => fail(STATUSES[kind], message) })
);

function list(c: Call, { gateway }: Services): Response {
  return c.json(gateway.pictures.list().map(({ items: _, ...summary }): PictureSummary => summary));
}

async function create(c: Call, { gateway }: Services): Promise<Response> {
  const name = textParam(c, "name") ?? fail(400, "name is required (try /api/pictures?name=Tank+farm)");
  return c.json(await gateway.pictures.create({ name, image: await readBody(c), user: c.get("caller").name }), 201);
}

function read(c: Call, { gateway }: Services): Response {
  const picture = gateway.pictures.get(c.req.param("id")!);
  const view: PictureView = {
    ...picture,
    tags: namedTagViews(gateway.tags, picture.items.flatMap(({ tag }) => tag ?? [])),
  };
  return c.json(view);
}

async function change(c: Call, { gateway }: Services): Promise<Response> {
  const body = await readJson(c);
  const editor = { user: c.get("caller").name, revision: textField(body, "revision") };
  return c.json(await gateway.pictures.change(c.req.param("id")!, { ...editor, name: body.name, items: body.items }));
}

async function remove(c: Call, { gateway }: Services): Promise<Response> {
  await gateway.pictures.delete(c.req.param("id")!, editorOf(c));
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

async function replaceImage(c: Call, { gateway }: Services): Promise<Response> {
  return c.json(await gateway.pictures.change(c.req.param("id")!, { ...editorOf(c), image: await readBody(c) }));
}

function editorOf(c: Call): { user: string; revision: string } {
  const revision = textParam(c, "revision") ?? fail(400, "revision is required (it is in the picture, as last read)");
  return { user: c.get("caller").name, revision };
}
