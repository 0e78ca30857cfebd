/** What a page needs to move from one node of a pair to the other. */

import { digest } from "../../../gateway/access/secrets.ts";
import type { PairConfig, PairRole, RoleCause } from "../../../gateway/redundancy/pair/api.ts";
import { readCookie, writeCookie } from "../access/cookie.ts";
import { readJson, textField } from "../body.ts";
import { peerUrls, type WebPlace } from "../peer_urls.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

export interface NodeRole {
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

export const peerRoutes: Route[] = [
  { method: "GET", path: "/healthz/pair/:id", role: "public", handle: probe },
  { method: "GET", path: "/api/session/peer", role: "viewer", handle: describePeer },
  { method: "POST", path: "/api/session/peer", role: "public", handle: arrive },
];

function pairOf(c: Call): PairConfig {
  return c.get("pair") ?? fail(404, "this gateway is not one of a pair");
}

/** Only a signed-in page learns it, so that no other site's page can read the answer. */
function idOf({ key }: PairConfig): string {
  return digest(`twinline probe ${key}`).slice(0, 24);
}

function probe(c: Call, { gateway }: Services): Response {
  if (c.req.param("id") !== idOf(pairOf(c))) fail(404, "this gateway is one of another pair");
  const { node, role, cause } = gateway.pair.status();
  return c.json({ node, role, cause }, 200, { "access-control-allow-origin": "*" });
}

function describePeer(c: Call, { gateway, access }: Services): Response {
  const pair = pairOf(c);
  const { node, role, cause, peer } = gateway.pair.status();
  const other = pair.nodes.find(({ name }) => name !== node)!;
  const secret = readCookie(c);
  const view: PeerView = {
    own: { node, role: role as PairRole, cause },
    peer: { node: other.name, ...peer?.heard && { role: peer.role, cause: peer.cause } },
    urls: peerUrls(other, { place: peer?.report.web as WebPlace | undefined, asked: new URL(c.req.url).hostname }),
    probe: `/healthz/pair/${idOf(pair)}`,
    pass: secret && access.passes.issue(secret, { pairKey: pair.key, node: other.name, utcMs: gateway.clock.utc() }),
  };
  return c.json(view);
}

async function arrive(c: Call, { gateway, access }: Services): Promise<Response> {
  const ends = { pairKey: pairOf(c).key, node: gateway.pair.status().node, utcMs: gateway.clock.utc() };
  const secret = access.passes.take(textField(await readJson(c), "pass"), ends);
  const caller = secret && access.byCookie(secret);
  if (!caller) fail(401, "the pass is old or used, or its sign-in has ended: sign in");
  writeCookie(c, secret);
  return c.json({ name: caller.name });
}
