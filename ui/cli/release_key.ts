/** The part of `twinline key` that signs releases. */
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { os } from "../../gateway/os/os.ts";
import { makeSigningKey, publicKeyOf, signed } from "../../gateway/upkeep/upgrade/signature.ts";
import { messageOf } from "../../messages/error.ts";
import { UsageError } from "./args.ts";

/** Makes a signing key unless the file holds one already, and prints its public half. */
export function releaseKey(path: string): number {
  if (!existsSync(path)) {
    writeFileSync(path, makeSigningKey(), { flag: "wx", mode: 0o600, flush: true });
    console.error(`Wrote ${path}. Keep it off the gateways, and put this under upgrade.trust in their site files:`);
  }
  console.log(publicKeyOf(readKey(path)));
  return 0;
}

/** Signs an executable in place. */
export async function signRelease(path: string, keyPath: string): Promise<number> {
  const key = readKey(keyPath);
  const processor = await os.executable.processorOf(path).catch((error) => {
    throw new UsageError(`cannot read ${path}: ${messageOf(error).en}`);
  });
  if (!processor) throw new UsageError(`${path} is not a Twinline executable`);
  writeFileSync(`${path}.new`, signed(readFileSync(path), key), { mode: 0o755, flush: true });
  renameSync(`${path}.new`, path);
  console.log(`Signed ${path}, for ${processor}, with ${publicKeyOf(key)}`);
  return 0;
}

function readKey(path: string): string {
  try {
    const key = readFileSync(path, "utf8");
    publicKeyOf(key);
    return key;
  } catch (error) {
    throw new UsageError(
      `${path} is not an Ed25519 key in PEM (twinline key release FILE makes one): ${messageOf(error).en}`,
    );
  }
}
