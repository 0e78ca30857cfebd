import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { lacks, notLinux } from "./skip.ts";
import { scratchFolder } from "./twinline.ts";

const FOR_EVER_MS = 2 ** 31 - 1;

/** The reason to skip a test of a sick disk, for `testUnless`. */
export const noSickDisk = notLinux ?? lacks("gcc");

/**
 * Makes the files under an absolute path hang or crawl, for the processes that have `env`, and for `using`. Writes,
 * syncs, renames and new files are held up, and with `reads` all reading too.
 */
export function sickDisk(path) {
  const scratch = scratchFolder();
  const library = `${scratch.path}/sick_disk.so`;
  execFileSync("gcc", ["-shared", "-fPIC", "-o", library, fileURLToPath(new URL("sick_disk.c", import.meta.url))]);
  const control = scratch.write("delays", new Uint8Array(8));
  const slow = (ms, { reads = false } = {}) =>
    writeFileSync(control, Int32Array.of(ms, reads ? ms : 0), { flag: "r+" });
  return {
    env: { LD_PRELOAD: library, SICK_DISK_FOLDER: path, SICK_DISK_CONTROL: control },
    /** Each call takes this much longer. */
    slow,
    hang: (options) => slow(FOR_EVER_MS, options),
    heal: () => slow(0),
    [Symbol.dispose]() {
      slow(0);
      scratch[Symbol.dispose]();
    },
  };
}
