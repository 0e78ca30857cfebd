import { z } from "zod";
import { listVersions } from "../../../gateway/core/versions.ts";
import { type Draft, MAX_RENAMES, type Sheet, type Verdict } from "../../../gateway/engineering/editing/draft.ts";
import type { Outline, TagPage } from "../../../gateway/engineering/editing/outline.ts";
import { formatProblem, SITE_LIMITS } from "../../../gateway/formats/config/problems.ts";
import { listSerialPorts } from "../../../gateway/os/linux/serial_ports.ts";
import { readBody, readJson } from "../body.ts";
import { downloadHeaders } from "../csv.ts";
import { editing } from "../editing.ts";
import { flagParam, integerParam, textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

/** An answer about the files on disk, with the version that a draft must name. */
export type Versioned<T> = T & { version: string; unapplied: boolean };
export type OutlineView = Versioned<Outline>;
export type TagPageView = Versioned<TagPage>;

const MAX_DRAFT_BYTES = 2 * SITE_LIMITS.fileBytes;
const MOST_VERSIONS = 200;

const name = z.string().min(1).max(300).transform((text) => text.normalize());
const path = z.array(name).min(1).max(SITE_LIMITS.nesting);
const DRAFT = z.strictObject({
  base: z.string(),
  why: z.string().max(500).optional(),
  device: name.optional(),
  restore: z.string().optional(),
  files: z.record(z.string(), z.string().nullable()).optional(),
  renames: z.array(z.strictObject({ from: name, to: name })).max(MAX_RENAMES).optional(),
  edits: z.array(z.union([
    z.strictObject({ path, remove: z.literal(true) }),
    z.strictObject({ path, value: z.json() }),
  ])).max(1000).optional(),
  tags: z.array(
    z.strictObject({
      device: name,
      name,
      keys: z.record(z.string(), z.string()).nullable(),
      isNew: z.boolean().optional(),
    }),
  ).max(1000).optional(),
});

const big = { maxBodyBytes: MAX_DRAFT_BYTES };
const file = { maxBodyBytes: SITE_LIMITS.fileBytes };

const routes: Omit<Route, "role">[] = [
  { method: "GET", path: "/api/editor", handle: outline },
  { method: "GET", path: "/api/editor/tags", handle: tags },
  { method: "GET", path: "/api/editor/files", handle: async (c, { gateway }) => c.json(await gateway.editor.read()) },
  { method: "GET", path: "/api/editor/ports", handle: (c) => c.json(listSerialPorts()) },
  {
    method: "POST",
    path: "/api/editor/check",
    ...big,
    handle: async (c, services) => check(c, services, await readDraft(c)),
  },
  {
    method: "POST",
    path: "/api/editor/apply",
    ...big,
    handle: async (c, services) => save(c, services, await readDraft(c)),
  },
  { method: "POST", path: "/api/editor/try", handle: tryDevice },
  { method: "POST", path: "/api/editor/preview", ...file, handle: preview },
  { method: "POST", path: "/api/editor/import", ...file, handle: importSheet },
  { method: "GET", path: "/api/editor/export", handle: exportSheet },
  { method: "GET", path: "/api/editor/versions", handle: versions },
  { method: "GET", path: "/api/editor/difference", handle: difference },
];

export const editorRoutes: Route[] = routes.map((route) => editing({ ...route, role: "engineer" }));

type Request = Draft & { why?: string; device?: string };

async function readDraft(c: Call): Promise<Request> {
  const { data, error } = DRAFT.safeParse(await readJson(c));
  return data ?? fail(400, `the draft is wrong at "${error.issues[0]!.path.join(".")}": ${error.issues[0]!.message}`);
}

async function outline(c: Call, { gateway }: Services): Promise<Response> {
  const { answer, ...state } = await gateway.editor.ask("outline", { plugins: gateway.editor.plugins });
  return c.json({ ...answer, ...state } satisfies OutlineView);
}

async function tags(c: Call, { gateway }: Services): Promise<Response> {
  const device = textParam(c, "device") ?? fail(400, "device is required (try ?device=plc1)");
  const offset = integerParam(c, "offset") ?? 0;
  const { answer, ...state } = await gateway.editor.ask("tags", {
    device,
    text: textParam(c, "text"),
    offset,
    limit: integerParam(c, "limit", { max: 1000 }) ?? 100,
  });
  return c.json({ ...answer, ...state } satisfies TagPageView);
}

async function check(c: Call, { gateway }: Services, draft: Request): Promise<Response> {
  const { site: _, ...verdict } = await gateway.editor.check(draft);
  return c.json(verdict);
}

async function save(c: Call, { gateway }: Services, draft: Request): Promise<Response> {
  const saved = await gateway.editor.save(draft, { user: c.get("caller").name, why: draft.why || undefined });
  return saved.ok ? c.json(saved) : refuse(c, saved);
}

function refuse(c: Call, verdict: Verdict): Response {
  return c.json({ error: `nothing was changed: ${formatProblem(verdict.problems[0]!)}`, ...verdict }, 422);
}

async function tryDevice(c: Call, { gateway }: Services): Promise<Response> {
  const draft = await readDraft(c);
  const { lines, ...verdict } = await gateway.editor.tryDevice(
    draft,
    draft.device ?? fail(400, 'the request body needs "device"'),
  );
  return lines ? c.json({ lines }) : refuse(c, verdict);
}

async function readSheet(c: Call): Promise<Sheet> {
  return {
    content: await readBody(c),
    file: textParam(c, "file") ?? "sheet",
    sheet: textParam(c, "sheet"),
    columns: c.req.query("columns")?.split(",", 1024),
    device: textParam(c, "device")?.normalize(),
    replace: flagParam(c, "replace"),
  };
}

async function preview(c: Call, { gateway }: Services): Promise<Response> {
  const { answer, version } = await gateway.editor.ask("preview", { sheet: await readSheet(c) });
  return c.json({ ...answer, version });
}

async function importSheet(c: Call, services: Services): Promise<Response> {
  const base = textParam(c, "base") ?? services.gateway.editor.version;
  const pairs = c.req.query("renames")?.split(",", MAX_RENAMES).map((pair) => pair.split(":"));
  const renames = pairs?.map(([from = "", to = ""]) => ({ from, to }));
  const draft = { base, renames, why: textParam(c, "why"), sheet: await readSheet(c) };
  return await (flagParam(c, "check") ? check : save)(c, services, draft);
}

async function exportSheet(c: Call, { gateway }: Services): Promise<Response> {
  const [device, format = "xlsx"] = [textParam(c, "device"), textParam(c, "format")];
  if (format !== "xlsx" && format !== "csv") fail(400, "format is xlsx or csv");
  const { answer: { type, content } } = await gateway.editor.ask("export", { device, format });
  const headers = downloadHeaders(`${device ?? gateway.site().name}-tags`, { ending: format, type });
  return c.body(content as Uint8Array<ArrayBuffer>, 200, headers);
}

async function versions(c: Call, { gateway: { journal, editor } }: Services): Promise<Response> {
  const kept = await listVersions(journal, { limit: MOST_VERSIONS, text: textParam(c, "text") });
  return c.json({
    running: editor.version,
    versions: kept.map(({ version, parent, user, why, time }) => ({ version, parent, user, why, time })),
  });
}

async function difference(c: Call, { gateway }: Services): Promise<Response> {
  const to = textParam(c, "to") ?? fail(400, "to is required (it is a version)");
  return c.json(await gateway.editor.compare({ from: textParam(c, "from"), to }));
}
