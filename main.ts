// The executable starts here. `tools/start.ts` runs the source tree.
import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { runCommand } from "./ui/cli/commands.ts";
import type { Assets } from "./ui/server/assets.ts";

/** Put in by the build. Each worker has a bundle of its own, gzipped and in base64, so that no thread loads the rest. */
declare const BUNDLED_PAGES: Assets, BUNDLED_WORKERS: Record<string, string>;

const urls = new Map<string, string>();

function spawn(name: string): Worker {
  const url = urls.getOrInsertComputed(name, () => {
    const code = gunzipSync(Buffer.from(BUNDLED_WORKERS[name]!, "base64"));
    return URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  });
  return new Worker(url, { type: "module", name });
}

Deno.exit(await runCommand(Deno.args, { spawn, pages: () => BUNDLED_PAGES }));
