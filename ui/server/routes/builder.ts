import { parseFrameText } from "../../../drivers/custom/notation.ts";
import { PROTOCOL_LIMITS } from "../../../drivers/custom/protocol_file.ts";
import { preview } from "../../../gateway/engineering/builder/preview.ts";
import { proposeChecks } from "../../../gateway/engineering/builder/propose_check.ts";
import { saveProtocol } from "../../../gateway/engineering/builder/save.ts";
import type { Catalogue } from "../../../gateway/site/protocol_file/shapes.ts";
import { worded } from "../../../messages/worded.ts";
import { json } from "../body.ts";
import { editing } from "../editing.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithBody } from "../route.ts";
import { CHECKS, PREVIEW, PREVIEW_ORDER, READ, SAVE } from "./builder_bodies.ts";
import { say } from "./messages.ts";

/** A text and its tree. */
const MAX_BODY_BYTES = 4 * PROTOCOL_LIMITS.fileBytes;
const MAX_FRAMES = 8;
const MAX_FRAME_BYTES = 300;

const POST = { method: "POST", role: "engineer", maxBodyBytes: MAX_BODY_BYTES } as const;

export const builderRoutes: Route[] = [
  editing({ method: "GET", path: "/api/builder", role: "engineer", handle: catalogue }),
  route({
    ...POST,
    path: "/api/builder/preview",
    body: json(PREVIEW, { order: () => PREVIEW_ORDER }),
    handle: (c, _, { body }) => c.json(preview(body)),
  }),
  route({ ...POST, path: "/api/builder/checks", body: json(CHECKS), handle: checks }),
  route({ ...POST, path: "/api/builder/read", despiteStall: true, body: json(READ), handle: tryRead }),
  editing(route({ ...POST, path: "/api/builder/save", maxBodyBytes: 2 ** 21, body: json(SAVE), handle: save })),
];

async function catalogue(c: Call, { gateway }: Services): Promise<Response> {
  const { answer, version } = await gateway.editor.ask("protocols", {});
  return c.json({ ...answer, version } satisfies Catalogue);
}

function checks(c: Call, _: Services, { body }: WithBody<typeof CHECKS>): Response {
  const lines = body.frames.split(/\r?\n/).filter((line) => line.trim());
  if (lines.length > MAX_FRAMES) fail(400, say.tooManyFrames({ max: MAX_FRAMES }));
  return c.json(proposeChecks(lines.map((line, index) => {
    const bytes = parseFrameText(line);
    if ("problem" in bytes) fail(400, say.badFrame({ number: index + 1, cause: bytes.problem }));
    if (bytes.length > MAX_FRAME_BYTES) {
      fail(400, say.longFrame({ number: index + 1, max: MAX_FRAME_BYTES }));
    }
    return Uint8Array.from(bytes);
  })));
}

async function tryRead(c: Call, { gateway }: Services, { body }: WithBody<typeof READ>): Promise<Response> {
  return c.json(await gateway.trials.read({ ...body, user: c.get("caller").name }));
}

async function save(c: Call, { gateway }: Services, { body }: WithBody<typeof SAVE>): Promise<Response> {
  const saved = await saveProtocol(body, { gateway, user: c.get("caller").name });
  return saved.ok ? c.json(saved) : c.json({ ...worded("error", say.nothingSaved), ...saved }, 400);
}
