import { z } from "zod";
import { CONTROL_KINDS, type ControlView } from "../../../gateway/control_room/control/api.ts";
import type { CheckedResult } from "../../../gateway/core/views/views.ts";
import { json } from "../body.ts";
import { refusing } from "../checking.ts";
import { textField } from "../fields.ts";
import { orderRoute } from "../outcomes.ts";
import { integer, text } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import type { TagView } from "../shapes.ts";
import { say } from "./messages.ts";
import { holdsWords } from "./search_parameters.ts";
import { namedTagViews } from "./tags.ts";

/** `GET /api/control`. `total` is the length of the longest list, and `tags` are those that the lists name. */
export type ControlPage = ControlView & { total: number; tags: TagView[] };

const LIST = {
  q: text("Words that must all occur in the name, the description or the tags, in any letter case"),
  offset: integer().default(0).describe("Matches to skip, in each list"),
  limit: integer().optional().describe("The most to give in each list; by default, every match"),
};

const SWITCH = z.object({
  mode: refusing(z.enum(["hand", "auto"]), say.needsMode).describe("In hand it writes nothing"),
  reason: textField("Why it is put in hand, in 1 to 200 characters").optional(),
});

export const controlRoutes: Route[] = [
  route({ method: "GET", path: "/api/control", role: "viewer", query: LIST, handle: list }),
  {
    method: "GET",
    path: "/api/control/hands",
    role: "viewer",
    handle: (c, { gateway }) => c.json(gateway.control.hands()),
  },
  orderRoute({
    method: "PUT",
    path: "/api/control/:kind/:name",
    role: "operator",
    body: json(SWITCH),
    send: switchMode,
  }),
];

function list(
  c: Call,
  { gateway }: Services,
  { query: { q, offset, limit = Infinity } }: WithQuery<typeof LIST>,
): Response {
  const all = gateway.control.view();
  let total = 0;
  function page<T>(entries: T[], wordsOf: (entry: T) => unknown[]): T[] {
    const matches = q ? entries.filter((entry) => holdsWords(wordsOf(entry), q)) : entries;
    total = Math.max(total, matches.length);
    return matches.slice(offset, offset + limit);
  }
  const links = page(all.links, ({ name, description, from, to }) => [name, description, from, to]);
  const schedules = page(
    all.schedules,
    ({ name, description, writes }) => [name, description, ...writes.map(({ tag }) => tag)],
  );
  const wordsOfTag = (name: string): unknown[] => [name, gateway.tags.info(gateway.tags.find(name) ?? -1)?.description];
  const [memory, expressions] = [page(all.memory, wordsOfTag), page(all.expressions, wordsOfTag)];
  const names = [
    ...links.flatMap(({ from, inputs, to }) => [from, ...inputs, to]),
    ...schedules.flatMap(({ writes }) => writes.map(({ tag }) => tag)),
    ...memory,
    ...expressions,
  ];
  return c.json(
    { links, schedules, memory, expressions, total, tags: namedTagViews(gateway.tags, names) } satisfies ControlPage,
  );
}

function switchMode(
  c: Call,
  { gateway }: Services,
  { mode, reason = "" }: z.output<typeof SWITCH>,
): Promise<CheckedResult> {
  const asked = c.req.param("kind")!;
  const kind = CONTROL_KINDS.find((kind) => kind === asked) ?? fail(404, say.badControlKind({ kind: asked }));
  const order = { kind, name: c.req.param("name")!, user: c.get("caller").name };
  return gateway.control.switch(mode === "hand" ? { ...order, reason } : order);
}
