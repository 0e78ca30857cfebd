import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { gzip } from "node:zlib";

/** The header is padded to this, so that it can name the offsets of what follows it. */
const HEADER_BYTES = 4096;

/** Every thread loads the whole program, so the heaps are kept small. */
export const V8_FLAGS = "--v8-flags=--max-semi-space-size=1,--max-old-space-size=1024";

interface Part {
  /** With the hash of its content, so that versions stand side by side and share one runtime. */
  name: string;
  packed: Buffer;
}

/** One file for a machine like this one: a shell script, then this Deno runtime and the program, each gzipped. */
export async function selfExtracting(program: string, packedRuntime?: Part): Promise<Uint8Array> {
  const [runtime, bundle] = await Promise.all([
    packedRuntime ?? partOf(await readFile(Deno.execPath()), (hash) => `runtime-${hash}/twinline`),
    partOf(Buffer.from(program), (hash) => `program-${hash}/twinline.js`),
  ]);
  const header = `#!/bin/sh
# Twinline for ${Deno.build.arch}. At its first start it unpacks itself into a private folder, and runs from there.
given_path=$PATH
PATH=/usr/bin:/bin:$PATH
# A hardened system mounts some folders noexec, and -x is false there.
may_run() { [ -x "$1" ] || { touch "$1" && chmod 700 "$1" && [ -x "$1" ]; } 2>/dev/null; }
for home in "\${TWINLINE_CACHE:+$TWINLINE_CACHE/twinline-$(id -u)}" \\
  "\${XDG_CACHE_HOME:+$XDG_CACHE_HOME/twinline}" "\${HOME:+$HOME/.cache/twinline}" \\
  "/var/tmp/twinline-$(id -u)" "\${TMPDIR:-/tmp}/twinline-$(id -u)" ""; do
  [ -n "$home" ] && (umask 077 && mkdir -p "$home") 2>/dev/null && [ ! -L "$home" ] && [ -O "$home" ] &&
    chmod 700 "$home" 2>/dev/null && may_run "$home/may-run" && break
done
[ -n "$home" ] || { echo "twinline: no folder to unpack into (set TWINLINE_CACHE to one where you may write and run programs)" >&2; exit 1; }
case $home in /*) ;; *) home=$PWD/$home ;; esac
unpack() {
  [ -s "$home/$1" ] && return
  mkdir -p "$home/\${1%/*}" && tail -c "+$2" "$0" | head -c "$3" | gzip -dc >"$home/$1.$$" &&
    chmod 700 "$home/$1.$$" && sync "$home/$1.$$" && mv -f "$home/$1.$$" "$home/$1" && return
  rm -f "$home/$1.$$"
  echo "twinline: cannot unpack into $home (the disk is full, or this file is damaged: copy it again)" >&2
  exit 1
}
unpack ${runtime.name} ${HEADER_BYTES + 1} ${runtime.packed.length}
unpack ${bundle.name} ${HEADER_BYTES + 1 + runtime.packed.length} ${bundle.packed.length}
PATH=$given_path
case $0 in /*) TWINLINE_FILE=$0 ;; *) TWINLINE_FILE=$PWD/$0 ;; esac
export TWINLINE_FILE DENO_DIR="$home/deno" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
exec "$home/${runtime.name}" run -A --no-config --no-lock --no-remote --no-npm ${V8_FLAGS} "$home/${bundle.name}" "$@"
`;
  return Buffer.concat([Buffer.from(header.padEnd(HEADER_BYTES, "\n")), runtime.packed, bundle.packed]);
}

/** The runtime and the program of such a file, still packed. */
export function partsOf(file: Buffer): Part[] {
  return [...file.toString("latin1", 0, HEADER_BYTES).matchAll(/^unpack (\S+) (\d+) (\d+)$/gm)]
    .map(([, name, from, bytes]) => ({ name: name!, packed: file.subarray(+from! - 1, +from! - 1 + +bytes!) }));
}

async function partOf(content: Buffer, name: (hash: string) => string): Promise<Part> {
  const hash = createHash("sha256").update(content).digest("hex").slice(0, 16);
  return { name: name(hash), packed: await promisify(gzip)(content) };
}
