import { parseFrameText } from "../../../drivers/custom/notation.ts";
import { PROTOCOL_LIMITS } from "../../../drivers/custom/protocol_file.ts";
import { preview } from "../../../gateway/engineering/builder/preview.ts";
import { proposeChecks } from "../../../gateway/engineering/builder/propose_check.ts";
import { saveProtocol } from "../../../gateway/engineering/builder/save.ts";
import type { Branch, Catalogue, Sample, ScanList } from "../../../gateway/site/protocol_file/shapes.ts";
import { readJson, textField } from "../body.ts";
import { editing } from "../editing.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

type Body = Record<string, unknown>;

/** A text and its tree. */
const MAX_BODY_BYTES = 4 * PROTOCOL_LIMITS.fileBytes;
const MAX_DEPTH = 12;
const MAX_FRAMES = 8;
const MAX_FRAME_BYTES = 300;

function post(name: string, handle: Route["handle"]): Route {
  return { method: "POST", path: `/api/builder/${name}`, role: "engineer", maxBodyBytes: MAX_BODY_BYTES, handle };
}

export const builderRoutes: Route[] = [
  editing({ method: "GET", path: "/api/builder", role: "engineer", handle: catalogue }),
  post("preview", show),
  post("checks", checks),
  post("read", tryRead),
  editing({ ...post("save", save), maxBodyBytes: 2 ** 21 }),
];

async function catalogue(c: Call, { gateway }: Services): Promise<Response> {
  const { answer, version } = await gateway.editor.ask("protocols", {});
  return c.json({ ...answer, version } satisfies Catalogue);
}

function isTree(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return typeof value === "string";
  return depth > 0 && Object.values(value).every((child) => isTree(child, depth - 1));
}

function objectOf(value: unknown, name: string): Body {
  return typeof (value ??= {}) === "object" && !Array.isArray(value)
    ? value as Body
    : fail(400, `${name} must be an object`);
}

function listOf(value: unknown, name: string): unknown[] {
  return Array.isArray(value) ? value : fail(400, `the request body needs "${name}", as a list`);
}

function optionalText(body: Body, name: string): string | undefined {
  return body[name] === undefined ? undefined : textField(body, name);
}

function sampleOf(body: Body): Sample {
  const sample = objectOf(body.sample, "sample");
  const whole = (name: string, least: number): number | undefined =>
    sample[name] === undefined || (Number.isSafeInteger(sample[name]) && Number(sample[name]) >= least)
      ? sample[name] as number | undefined
      : fail(400, `the sample's ${name} must be a whole number from ${least}`);
  return { station: whole("station", 0), count: whole("count", 1), address: optionalText(sample, "address") };
}

async function show(c: Call): Promise<Response> {
  const body = await readJson(c);
  const tree = body.tree === undefined ? undefined : objectOf(body.tree, "tree") as Branch;
  if (tree && !isTree(tree, MAX_DEPTH)) {
    fail(400, "tree must hold only texts, lists and objects, as a protocol file does");
  }
  const pasted = objectOf(body.pasted, "pasted");
  return c.json(preview({
    text: textField(body, "text"),
    tree,
    sample: sampleOf(body),
    exchange: body.exchange === undefined ? undefined : listOf(body.exchange, "exchange") as string[],
    pasted: { request: optionalText(pasted, "request"), reply: optionalText(pasted, "reply") },
  }));
}

async function checks(c: Call): Promise<Response> {
  const lines = textField(await readJson(c), "frames").split(/\r?\n/).filter((line) => line.trim());
  if (lines.length > MAX_FRAMES) fail(400, `give at most ${MAX_FRAMES} frames, one on each line`);
  return c.json(proposeChecks(lines.map((line, index) => {
    const bytes = parseFrameText(line);
    if ("problem" in bytes) fail(400, `frame ${index + 1} ${bytes.problem}`);
    if (bytes.length > MAX_FRAME_BYTES) {
      fail(400, `frame ${index + 1} has over ${MAX_FRAME_BYTES} bytes (try shorter ones)`);
    }
    return Uint8Array.from(bytes);
  })));
}

async function tryRead(c: Call, { gateway }: Services): Promise<Response> {
  const body = await readJson(c);
  const request = { text: textField(body, "text"), sample: sampleOf(body), line: optionalText(body, "line") };
  return c.json(await gateway.trials.read({ ...request, user: c.get("caller").name }));
}

function scanListOf(value: unknown): ScanList {
  const device = objectOf(value, "a device");
  return {
    name: textField(device, "name"),
    saved: device.saved === true,
    protocol: "",
    station: optionalText(device, "station") ?? "",
    line: optionalText(device, "line"),
    tags: listOf(device.tags, "tags").map((value) => {
      const tag = objectOf(value, "a tag");
      const keys = objectOf(tag.keys, "keys");
      if (!isTree(keys, 1)) fail(400, "a tag's keys must be texts");
      return { name: textField(tag, "name"), was: optionalText(tag, "was"), keys: keys as Record<string, string> };
    }),
  };
}

async function save(c: Call, { gateway }: Services): Promise<Response> {
  const body = await readJson(c);
  const request = {
    version: textField(body, "version"),
    protocol: textField(body, "protocol"),
    opened: optionalText(body, "opened"),
    text: textField(body, "text"),
    devices: listOf(body.devices, "devices").map(scanListOf),
  };
  const saved = await saveProtocol(request, { gateway, user: c.get("caller").name });
  return saved.ok
    ? c.json(saved)
    : c.json({ error: "nothing was saved, since the site would have mistakes", ...saved }, 400);
}
