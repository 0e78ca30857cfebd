/** What a page needs to move from one node of a pair to the other. */
import { z } from "zod";
import { digest } from "../../../gateway/access/secrets.ts";
import type { PairConfig, PairRole, RoleCause } from "../../../gateway/redundancy/pair/api.ts";
import { roleReason } from "../../../gateway/redundancy/pair/causes.ts";
import { type Worded, worded } from "../../../messages/worded.ts";
import { readCookie, writeCookie } from "../access/cookie.ts";
import { json } from "../body.ts";
import { textField } from "../fields.ts";
import { peerUrls, type WebPlace } from "../peer_urls.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithBody } from "../route.ts";
import { say } from "./messages.ts";

/** `reason` is `cause` in words. */
export interface NodeRole extends Partial<Worded<"reason">> {
  node: string;
  role: PairRole;
  cause?: RoleCause;
}

/** `GET /api/session/peer` */
export interface PeerView {
  own: NodeRole;
  /** Its role is known only while it is heard. */
  peer: Partial<NodeRole> & { node: string };
  /** The other node's origins, the likeliest first. */
  urls: string[];
  /** The path at which it tells a page of any origin its role. */
  probe: string;
  /** Carries this browser's sign-in there. */
  pass?: string;
}

/** Where a page of one node may ask the other. Its address can change while the page is open, so any host may answer. */
export const PROBE_SOURCES = "http://*:*/healthz/pair/ https://*:*/healthz/pair/";

const ARRIVAL = z.object({ pass: textField("From GET /api/session/peer of the other node") });

export const peerRoutes: Route[] = [
  { method: "GET", path: "/healthz/pair/:id", role: "public", handle: probe },
  { method: "GET", path: "/api/session/peer", role: "viewer", handle: describePeer },
  route({
    method: "POST",
    path: "/api/session/peer",
    role: "public",
    despiteStall: true,
    find: pairOf,
    body: json(ARRIVAL),
    handle: arrive,
  }),
];

function pairOf(c: Call): PairConfig {
  return c.get("pair") ?? fail(404, say.notPaired);
}

/** Only a signed-in page learns it, so that no other site's page can read the answer. */
function idOf({ key }: PairConfig): string {
  return digest(`twinline probe ${key}`).slice(0, 24);
}

function probe(c: Call, { gateway }: Services): Response {
  if (c.req.param("id") !== idOf(pairOf(c))) fail(404, say.otherPair);
  const { node, role, cause } = gateway.pair.status();
  return c.json({ node, role, cause }, 200, { "access-control-allow-origin": "*" });
}

function describePeer(c: Call, { gateway, passes }: Services): Response {
  const pair = pairOf(c);
  const { node, role, cause, peer } = gateway.pair.status();
  const other = pair.nodes.find(({ name }) => name !== node)!;
  const secret = readCookie(c);
  const view: PeerView = {
    own: { node, role: role as PairRole, ...because(cause) },
    peer: { node: other.name, ...peer?.heard && { role: peer.role, ...because(peer.cause) } },
    urls: peerUrls(other, { place: peer?.report.web as WebPlace | undefined, asked: new URL(c.req.url).hostname }),
    probe: `/healthz/pair/${idOf(pair)}`,
    pass: secret && passes.issue(secret, { pairKey: pair.key, node: other.name, utcMs: gateway.clock.utc() }),
  };
  return c.json(view);
}

function because(cause: RoleCause | undefined): Omit<NodeRole, "node" | "role"> {
  return { cause, ...worded("reason", roleReason(cause)) };
}

function arrive(c: Call, { gateway, access, passes }: Services, { body }: WithBody<typeof ARRIVAL>): Response {
  const ends = { pairKey: pairOf(c).key, node: gateway.pair.status().node, utcMs: gateway.clock.utc() };
  const secret = passes.take(body.pass, ends);
  const caller = secret && access.bySignIn(secret);
  if (!caller) fail(401, say.badPass);
  writeCookie(c, secret);
  return c.json({ name: caller.name });
}
