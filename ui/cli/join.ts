import { Buffer } from "node:buffer";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join as joinPath, resolve } from "node:path";
import { isShared, placeProblem } from "../../gateway/engineering/editing/confinement.ts";
import { KeyExchange, type SealedKey } from "../../gateway/redundancy/replication/key_exchange.ts";
import type { JoinOffer } from "../server/routes/join.ts";
import type { Args } from "./args.ts";
import type { Command } from "./command.ts";
import { writeSecret } from "./key.ts";
import { ask, REMOTE_FLAGS } from "./remote.ts";

export const join: Command = {
  summary: "Make this machine the second node of the pair at URL: fetch its site, its files and its keys",
  operands: ["URL"],
  flags: {
    token: { value: "TOKEN", help: "An admin's token; TWINLINE_ADMIN_TOKEN by default" },
    ca: REMOTE_FLAGS.ca!,
    dir: { value: "DIR", help: "Where the site's files go; the present folder by default" },
  },
  async run(args) {
    const folder = args.get("dir") ?? ".";
    const offer = await ask<JoinOffer>(args, { url: args.positionals[0], path: "/api/redundancy/join", body: {} });
    const files = newFiles(offer, folder);
    const keys = keysOf(offer, folder);
    const missing = keys.filter(({ path, keptPath }) => !existsSync(path) && !existsSync(keptPath));
    for (const { of, keptPath } of missing) files.push([keptPath, await fetchKey(args, of)]);
    for (const [path, content] of files) {
      mkdirSync(dirname(path), { recursive: true });
      writeSecret(path, content);
      console.log(`Wrote ${path}`);
    }
    for (const key of keys) {
      if (!missing.includes(key)) console.log(`The ${key.of}'s key is here already, and was not fetched.`);
      if (!existsSync(key.path)) console.log(`Move ${key.keptPath} to ${key.path}`);
    }
    for (const name of offer.withheld.filter((name) => !existsSync(resolve(folder, name)))) {
      console.log(`Copy ${name} yourself: plug-ins, and files outside the site's folder, are never fetched.`);
    }
    console.log(`Now run this, and the journal and the history will follow:`);
    console.log(`  twinline run ${joinPath(folder, offer.main)} --node ${offer.node}`);
    return 0;
  },
};

/** Those that are not there yet, by their paths. Throws before anything is written. */
function newFiles({ files, main }: JoinOffer, folder: string): [path: string, content: Uint8Array][] {
  return Object.entries(files).flatMap(([name, text]): [string, Uint8Array][] => {
    if (name === main ? placeProblem(name, folder) : !isShared(name, folder)) {
      throw new Error(`the other node offers ${JSON.stringify(name)}, which is no file of a site (check the URL)`);
    }
    const [path, content] = [resolve(folder, name), Buffer.from(text, "base64")];
    if (!existsSync(path)) return [[path, content]];
    if (content.equals(readFileSync(path))) return [];
    throw new Error(`${path} exists and differs, so nothing was written (choose an empty folder with --dir)`);
  });
}

/** Where the site file wants each key, and where it is put: the other node chooses no place outside the folder. */
function keysOf({ keyFile, ringKeyFile }: JoinOffer, folder: string): { of: string; path: string; keptPath: string }[] {
  const sharesOne = ringKeyFile && resolve(folder, ringKeyFile) === resolve(folder, keyFile);
  return Object.entries({ pair: keyFile, ring: sharesOne ? undefined : ringKeyFile }).flatMap(([of, name]) =>
    name
      ? [{ of, path: resolve(folder, name), keptPath: resolve(folder, isShared(name, folder) ? name : `${of}.key`) }]
      : []
  );
}

async function fetchKey(args: Args, of: string): Promise<Uint8Array> {
  const exchange = new KeyExchange();
  const request = {
    url: args.positionals[0],
    path: "/api/redundancy/key",
    body: { publicKey: exchange.publicKey, of },
  };
  const key = exchange.open(await ask<SealedKey>(args, request));
  if (!key) throw new Error("the key was changed on its way (copy it by hand, and join again)");
  return key;
}
