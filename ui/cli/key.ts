import { randomBytes } from "node:crypto";
import { messageOf } from "../../messages/error.ts";
import { UsageError } from "./args.ts";
import type { Command } from "./command.ts";
import { releaseKey, signRelease } from "./release_key.ts";

export const key: Command = {
  summary: "Make a pair's key, make a key for releases, or sign a release",
  operands: ["[release|sign]", "FILE"],
  flags: { key: { value: "FILE", help: "For sign: the key that twinline key release made" } },
  async run(args) {
    const [path, verb] = args.positionals.toReversed() as [string, string?];
    if (verb === "release") return releaseKey(path);
    if (verb === "sign") return await signRelease(path, args.need("key"));
    if (verb) throw new UsageError(`there is no "key ${verb}" (try release or sign)`);
    if (path === "release" || path === "sign") throw new UsageError("FILE is missing");
    writeSecret(path, new TextEncoder().encode(`${randomBytes(32).toString("hex")}\n`));
    console.log(`Made ${path}. Name it as pair.key_file; twinline join brings it to the second node.`);
    return 0;
  },
};

/** Makes a file that only its owner can read. One that exists, or a link, is left alone. */
export function writeSecret(path: string, content: Uint8Array): void {
  try {
    Deno.writeFileSync(path, content, { createNew: true, mode: 0o600 });
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) {
      throw new Error(`${path} exists, and a key is never overwritten (choose another name, or remove it)`);
    }
    throw new Error(`cannot write ${path} (check its folder): ${messageOf(error).en}`);
  }
}
