/** The site that this node last ran, parsed: for a quick start, and for one whose site file has gone bad. */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { deserialize, serialize } from "node:v8";
import { hashOf } from "../../base/hash.ts";
import { VERSION } from "../../base/version.ts";
import type { Files } from "../../core/versions.ts";
import type { SiteReport } from "../../site/site.ts";
import { readFiles, replaceSiteFile } from "./site_disk.ts";
import { packDevices, unpackDevices } from "./site_pieces.ts";

interface Kept {
  path: string;
  program: string;
  /** Of every file that the site names, secret ones too. */
  hashes: Record<string, string>;
  report: SiteReport;
}

type Place = { path: string; folder: string };

const FILE = "site.cache";

/** All that a parse depends on, apart from the files. The source tree has no one file to tell its changes by. */
async function describeProgram(): Promise<string> {
  if (import.meta.url.endsWith(".ts")) return "";
  const stamps = await Promise.all([Deno.execPath(), fileURLToPath(import.meta.url)].map(async (path) => {
    const info = await stat(path).catch(() => undefined);
    return [path, info?.size, info?.mtimeMs];
  }));
  return JSON.stringify([VERSION, stamps, new Intl.DateTimeFormat().resolvedOptions().timeZone]);
}

let described: Promise<string> | undefined;
const programOf = (): Promise<string> => described ??= describeProgram();

function hashesOf(files: Files): Kept["hashes"] {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [name, hashOf(content)]));
}

export async function keepLastSite(report: SiteReport, { path, folder }: Place): Promise<void> {
  const secret = (report.named ?? []).filter((name) => !Object.hasOwn(report.files, name));
  const kept: Kept = {
    path: resolve(path),
    program: await programOf(),
    hashes: hashesOf({ ...await readFiles(path, secret), ...report.files }),
    report: { ...report, site: { ...report.site!, devices: [] } },
  };
  /** A line for each piece, and then the hash of all before it. */
  function* lines(): Generator<string> {
    const hash = createHash("sha256");
    for (const part of [[serialize(kept).toString("base64")], packDevices(report.site!.devices)]) {
      for (const line of part) {
        hash.update(`${line}\n`);
        yield `${line}\n`;
      }
    }
    yield hash.digest("hex");
  }
  await replaceSiteFile(join(folder, FILE), { content: lines(), mode: 0o600 });
}

/** Its files, whether the disk still has them, and then its report if that can be trusted. Never rejects. */
export async function lastSite(
  { path, folder }: Place,
): Promise<{ files: Files; unchanged: boolean; report?: SiteReport } | undefined> {
  try {
    const bytes = await readFile(join(folder, FILE));
    if (hashOf(bytes.subarray(0, -64)) !== bytes.subarray(-64).toString()) return undefined;
    const [head, ...pieces] = bytes.toString().split("\n").slice(0, -1);
    const { hashes, program, report, ...kept }: Kept = deserialize(Buffer.from(head!, "base64"));
    if (kept.path !== resolve(path)) return undefined;
    const now = hashesOf(await readFiles(path, Object.keys(hashes)).catch(() => ({})));
    const unchanged = Object.entries(hashes).every(([name, hash]) => now[name] === hash);
    // A plug-in may import files of its own, and one that failed may work this time.
    const hasCode = report.site!.plugins.length > 0 || report.problems.some(({ severity }) => severity === "fault");
    if (!unchanged || !program || program !== await programOf() || hasCode) return { files: report.files, unchanged };
    report.site!.devices = await unpackDevices(pieces);
    return { files: report.files, unchanged, report };
  } catch {
    return undefined;
  }
}
