import { Buffer } from "node:buffer";
import { basename, dirname, resolve } from "node:path";
import type { GatewayApi } from "../../../gateway/api.ts";
import { isShared } from "../../../gateway/engineering/editing/confinement.ts";
import { KeyExchange } from "../../../gateway/redundancy/replication/key_exchange.ts";
import { readJson, textField } from "../body.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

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

export const joinRoutes: Route[] = [
  { method: "POST", path: "/api/redundancy/join", role: "admin", handle: giveSite },
  { method: "POST", path: "/api/redundancy/key", role: "admin", handle: giveKey },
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

async function giveKey(c: Call, { gateway }: Services): Promise<Response> {
  const body = await readJson(c);
  const [to, ofRing] = [textField(body, "publicKey"), body.of === "ring"];
  const { node, keyFile: pairKeyFile } = vacancy(gateway);
  const keyFile = ofRing ? gateway.ring.keyFile ?? fail(409, "this site has no ring") : pairKeyFile;
  const key = await Deno.readFile(resolve(dirname(gateway.editor.running.path), keyFile))
    .catch(() => fail(409, `${keyFile} can no longer be read on this node (put it back)`));
  const sealed = await Promise.try(() => new KeyExchange().seal(key, { to }))
    .catch(() => fail(400, "publicKey is not an X25519 key (use twinline join)"));
  await record(c, { gateway, node, given: ofRing ? "ring key" : "key" });
  return c.json(sealed);
}

/** Secrets leave a node only while it has no partner, so a whole pair gives none away. */
function vacancy({ pair }: GatewayApi): { node: string; keyFile: string } {
  const { node, peer } = pair.status();
  if (!pair.config) fail(409, "this gateway is not one of a pair (add pair to its site file, and start it again)");
  if (peer?.heard) {
    fail(409, `${peer.node} is running, so the pair is whole (stop it before another machine takes its place)`);
  }
  return { node: pair.config.nodes.find(({ name }) => name !== node)!.name, keyFile: pair.config.keyFile };
}

async function record(c: Call, { gateway, node, given }: { gateway: GatewayApi; node: string; given: string }) {
  const [user, { address }] = [c.get("caller").name, c.env];
  await gateway.journal.append([{
    kind: "join",
    key: node,
    user,
    data: { given, address },
    timeMs: gateway.clock.utc(),
  }]);
  gateway.log.info(`${user} at ${address} was given the ${given}, to join as ${node}`);
}
