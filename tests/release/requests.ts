/** Requests such as `PUT /api/tags/plc.level`, and their answers as data that can be compared. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { parse } from "csv-parse/sync";
import { AS_ADMIN } from "../support/twinline.ts";

const HEADERS = ["content-type", "content-disposition", "x-total-count", "allow", "location", "www-authenticate"];
const DEADLINE_MS = 30_000;

/** Gives `{status, headers, body, cookie}`. A `body` that is no text goes as JSON, and `as` is the caller's headers. */
export async function send(gateway, request, { body, as = AS_ADMIN } = {}) {
  const [method, path] = request.split(" ");
  const response = await fetch(gateway.url + path, {
    method,
    headers: { "content-type": "application/json", ...as },
    body: typeof body === "string" ? body : JSON.stringify(body),
    redirect: "manual",
    signal: AbortSignal.timeout(DEADLINE_MS),
  });
  const content = await bodyOf(response);
  // The list of alarms has no order: it differs after a restart, and between the nodes of a pair.
  if (/^GET \/api\/alarms(\?|$)/.test(request) && response.ok) content.sort((a, b) => a.id.localeCompare(b.id));
  content?.parts?.sort();
  // A count beside a refusal counts nothing.
  const headers = HEADERS.filter((name) => response.ok || name !== "x-total-count");
  return {
    status: response.status,
    headers: Object.fromEntries(headers.map((name) => [name, response.headers.get(name) ?? undefined])),
    body: content,
    cookie: response.headers.get("set-cookie")?.split(";")[0],
  };
}

/** The body of an answer that must be a success. */
export async function must(gateway, request, body) {
  const answer = await send(gateway, request, { body });
  assert.ok(answer.status < 300, `${request} got ${answer.status}: ${JSON.stringify(answer.body)}`);
  return answer.body;
}

/** The bodies of these GET requests, by path. */
export async function snapshot(gateway, paths) {
  const bodies = {};
  for (const path of paths) bodies[path] = await must(gateway, `GET ${path}`);
  return bodies;
}

/** Sends requests, and keeps each answer in `answers` under its number and its `label`, or else its request. */
export function recorder(gateway, answers = {}) {
  async function ask(request, { label = request, ...options } = {}) {
    const { cookie, ...answer } = await send(gateway, request, options);
    answers[`${Object.keys(answers).length} ${label}`] = { ...answer, setsCookie: cookie?.split("=")[0] };
    return { ...answer, cookie };
  }
  return { ask, answers };
}

async function bodyOf(response) {
  const type = response.headers.get("content-type") ?? "";
  if (type.includes("json")) return await response.json();
  if (type.includes("event-stream")) return await firstEvent(response);
  const bytes = await response.bytes();
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  if (type.includes("csv")) {
    return { mark: text.startsWith("\ufeff"), rows: parse(text, { bom: true, relax_column_count: true }).map(cells) };
  }
  if (type.startsWith("text/plain")) return metricsOf(text);
  if (type.startsWith("image/")) return createHash("sha256").update(bytes).digest("hex");
  return { magic: [...bytes.subarray(0, 2)] };
}

/** By column and with JSON read, so that a row may gain cells at its end, and a cell may gain fields. */
const cells = (row) => ({ ...row.map((cell) => cell.startsWith('{"') ? JSON.parse(cell) : cell) });

/** The first event of a stream. For a line's traffic, its frames until some have gone each way. */
async function firstEvent(response) {
  let text = "";
  const entries = [];
  for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
    const events = (text + piece).split("\n\n");
    text = events.pop();
    for (const event of events.flatMap((event) => /^data: (.*)/m.exec(event)?.[1] ?? []).map((d) => JSON.parse(d))) {
      if (!event.entries) return event;
      entries.push(...event.entries.filter(({ hex }) => hex));
      if (new Set(entries.map(({ direction }) => direction)).size > 1) return { ...event, entries };
    }
  }
}

/** Prometheus text: `types` by name, and `series` by name with labels. The version is left out of the labels. */
function metricsOf(text) {
  const pairs = (pattern, valueOf) =>
    Object.fromEntries([...text.matchAll(pattern)].map(([, key, value]) => [
      key.replace(/version="[^"]*"/, "version"),
      valueOf(value),
    ]));
  return { types: pairs(/^# TYPE (\S+) (\S+)$/gm, String), series: pairs(/^(\w.*) (\S+)$/gm, Number) };
}
