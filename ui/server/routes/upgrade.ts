import { MAX_FILE_BYTES, UpgradeRefused } from "../../../gateway/upkeep/upgrade/api.ts";
import { byteStream } from "../body.ts";
import { fail } from "../refusal.ts";
import { type Call, catching, type Route, route, type Services } from "../route.ts";
import { say } from "./messages.ts";

const STATUS = { file: 422, conflict: 409, too_large: 413, disk: 507 } as const;
/** An upload may be slow, but one that stands still would block every other. */
const STALL_MS = 30_000;

const BEGIN = route({
  method: "POST",
  path: "/api/upgrade",
  role: "admin",
  maxBodyBytes: MAX_FILE_BYTES,
  body: byteStream({ types: ["application/octet-stream"], description: "A signed Twinline executable" }),
  handle: begin,
});

export const upgradeRoutes: Route[] = [
  { method: "GET", path: "/api/upgrade", role: "viewer", handle: show },
  catching(BEGIN, {
    kind: UpgradeRefused,
    answer: ({ kind, reason }) => fail(STATUS[kind], reason),
  }),
];

async function show(c: Call, { gateway }: Services): Promise<Response> {
  return c.json(await gateway.upgrade.view());
}

async function begin(
  c: Call,
  { gateway }: Services,
  { body }: { body: ReadableStream<Uint8Array> | null },
): Promise<Response> {
  const bytes = Number(c.req.header("content-length") ?? 0);
  const upload = { content: chunksOf(body), bytes, user: c.get("caller").name };
  return c.json(await gateway.upgrade.begin(upload), 202);
}

async function* chunksOf(body: ReadableStream<Uint8Array> | null): AsyncGenerator<Uint8Array> {
  for (const reader = body?.getReader(); reader;) {
    const stall = Promise.withResolvers<never>();
    const timer = setTimeout(stall.reject, STALL_MS);
    const { value } = await Promise.race([reader.read(), stall.promise]).finally(() => clearTimeout(timer)).catch(
      () => {
        throw new UpgradeRefused("file", say.uploadCutShort);
      },
    );
    if (!value) return;
    yield value;
  }
}
