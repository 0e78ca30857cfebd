/** The file that runs, in either of its forms. */
import { Buffer } from "node:buffer";
import { createReadStream, existsSync, linkSync, realpathSync, renameSync, rmSync } from "node:fs";
import { open, readdir, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { OTHER_PROCESSOR, type SwapPaths } from "../contract/executable.ts";
import { commandLines } from "./process.ts";

const HEAD_BYTES = 4096;
const ELF_MACHINES: Record<number, string> = { 3: "x86", 40: "arm", 62: "x86_64", 183: "aarch64", 243: "riscv64" };
const UNPACKED = /\b(?:runtime|program)-[0-9a-f]{16}\b/g;
/** A younger folder may belong to a start that has not reached its `exec`. */
const SETTLED_MS = 60_000;

/** Nothing for a run from the source tree. The self-extracting header names itself, since the process is its runtime. */
export function ownExecutable(): string | undefined {
  const path = Deno.build.standalone ? Deno.execPath() : unpackedInto() && Deno.env.get("TWINLINE_FILE");
  if (!path) return undefined;
  // A rollback removes the file of a version that is still starting, and Linux then adds a word to its name.
  return existsSync(path) ? realpathSync(path) : path.replace(/ \(deleted\)$/, "");
}

/** The processor that a file was built for, without running it. Nothing if it is neither form of the executable. */
export async function processorOf(path: string): Promise<string | undefined> {
  const head = await headOf(path);
  if (head.toString("latin1", 0, 4) === "\x7fELF") return ELF_MACHINES[head.readUInt16LE(18)] ?? OTHER_PROCESSOR;
  return /^#!\/bin\/sh\n# Twinline for (\w+)\./.exec(head.toString("latin1"))?.[1];
}

/** Whether each part of a self-extracting file unpacks. To run it shows too little, since it skips a part that it has. */
export async function partsAreWhole(path: string): Promise<boolean> {
  const stated = (await headOf(path)).toString("latin1").matchAll(/^unpack \S+ (\d+) ([1-9]\d*)$/gm);
  try {
    for (const [, from, bytes] of stated) {
      const start = Number(from) - 1;
      await pipeline(createReadStream(path, { start, end: start + Number(bytes) - 1 }), createGunzip().resume());
    }
    return true;
  } catch (error) {
    if (String((error as NodeJS.ErrnoException).code).startsWith("Z_")) return false;
    throw error;
  }
}

/** Renames the staged file onto the executable, which stays in place until then, and keeps the old one by a hard link. */
export function swapExecutable({ executable, staged, previous }: SwapPaths): void {
  rmSync(previous, { force: true });
  try {
    linkSync(executable, previous);
  } catch {
    // Linux lets nobody link to another's file.
    Deno.copyFileSync(executable, previous);
  }
  renameSync(staged, executable);
  using folder = Deno.openSync(dirname(executable));
  folder.syncSync();
}

/** Removes unpacked versions that neither these files nor any running process needs. */
export async function pruneUnpacked(files: string[], home = unpackedInto()): Promise<void> {
  if (!home) return;
  const heads = await Promise.all(files.map((path) => headOf(path).catch(() => "")));
  const needed = new Set([...heads, ...commandLines()].join("\n").match(UNPACKED));
  for (const name of (await readdir(home)).filter((name) => name.match(UNPACKED)?.[0] === name && !needed.has(name))) {
    const path = join(home, name);
    if (Math.abs(Date.now() - (await stat(path)).mtimeMs) < SETTLED_MS) continue;
    await rm(path, { recursive: true, force: true });
    // The runtime's compiled code is kept for each program, and is made again at the next start.
    await rm(join(home, "deno"), { recursive: true, force: true });
  }
}

function unpackedInto(): string | undefined {
  const folder = dirname(Deno.execPath());
  return basename(folder).startsWith("runtime-") ? dirname(folder) : undefined;
}

async function headOf(path: string): Promise<Buffer> {
  await using file = await open(path);
  return (await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0)).buffer;
}
