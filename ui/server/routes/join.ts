import { Buffer } from "node:buffer";
import { basename, dirname, resolve } from "node:path";
import { z } from "zod";
import type { GatewayApi } from "../../../gateway/api.ts";
import type { JournalKinds } from "../../../gateway/core/journal.ts";
import { isShared } from "../../../gateway/engineering/editing/confinement.ts";
import { KeyExchange } from "../../../gateway/redundancy/replication/key_exchange.ts";
import { json } from "../body.ts";
import { passedOn, textField } from "../fields.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithBody } from "../route.ts";
import { say } from "./messages.ts";

/** `POST /api/redundancy/join` */
export interface JoinOffer {
  /** The name that the joining machine is to run under. */
  node: string;
  main: string;
  /** In base64, by their paths from the site file's folder. */
  files: Record<string, string>;
  /** What the site names and no node gives another: plug-ins, and files outside its folder. */
  withheld: string[];
  keyFile: string;
  /** On a site that has a ring. */
  ringKeyFile?: string;
}

const KIND = "join";
export const JOIN_KINDS: JournalKinds = { own: { [KIND]: { shown: "audit" } } };

/** What the log says of each thing that is given. */
const GIVEN = { "site": say.siteGiven, "key": say.keyGiven, "ring key": say.ringKeyGiven };

const KEY_REQUEST = z.object({
  publicKey: textField("The X25519 key to encrypt it for"),
  of: passedOn(z.string()).optional().describe("\"ring\" asks for the ring's key, and anything else for the pair's"),
});

export const joinRoutes: Route[] = [
  { method: "POST", path: "/api/redundancy/join", role: "admin", handle: giveSite },
  route({ method: "POST", path: "/api/redundancy/key", role: "admin", body: json(KEY_REQUEST), handle: giveKey }),
];

async function giveSite(c: Call, { gateway }: Services): Promise<Response> {
  const { node, keyFile } = vacancy(gateway);
  const { path, files } = gateway.editor.running;
  const main = basename(path);
  const given = Object.keys(files).filter((name) => name === main || isShared(name, dirname(path)));
  await record(c, { gateway, node, given: "site" });
  const offer: JoinOffer = {
    node,
    main,
    files: Object.fromEntries(given.map((name) => [name, Buffer.from(files[name]!).toString("base64")])),
    withheld: Object.keys(files).filter((name) => !given.includes(name)),
    keyFile,
    ringKeyFile: gateway.ring.keyFile,
  };
  return c.json(offer);
}

async function giveKey(c: Call, { gateway }: Services, { body }: WithBody<typeof KEY_REQUEST>): Promise<Response> {
  const [to, ofRing] = [body.publicKey, body.of === "ring"];
  const { node, keyFile: pairKeyFile } = vacancy(gateway);
  const keyFile = ofRing ? gateway.ring.keyFile ?? fail(409, say.noRingKey) : pairKeyFile;
  const key = await Deno.readFile(resolve(dirname(gateway.editor.running.path), keyFile))
    .catch(() => fail(409, say.keyUnreadable({ file: keyFile })));
  const sealed = await Promise.try(() => new KeyExchange().seal(key, { to }))
    .catch(() => fail(400, say.badPublicKey));
  await record(c, { gateway, node, given: ofRing ? "ring key" : "key" });
  return c.json(sealed);
}

/** Secrets leave a node only while it has no partner, so a whole pair gives none away. */
function vacancy({ pair }: GatewayApi): { node: string; keyFile: string } {
  const { node, peer } = pair.status();
  if (!pair.config) fail(409, say.joinNotPaired);
  if (peer?.heard) {
    fail(409, say.pairWhole({ node: peer.node }));
  }
  return { node: pair.config.nodes.find(({ name }) => name !== node)!.name, keyFile: pair.config.keyFile };
}

async function record(
  c: Call,
  { gateway, node, given }: { gateway: GatewayApi; node: string; given: keyof typeof GIVEN },
): Promise<void> {
  const [user, { address }] = [c.get("caller").name, c.env];
  await gateway.journal.append([{
    kind: KIND,
    key: node,
    user,
    data: { given, address },
    timeMs: gateway.clock.utc(),
  }]);
  gateway.log.info(GIVEN[given]({ user, address, node }));
}
