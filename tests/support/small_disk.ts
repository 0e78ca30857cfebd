import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./twinline.ts";

/** A tmpfs that can be filled and freed, for `using`. Nothing if it cannot be mounted. */
export function smallDisk({ megabytes = 2 } = {}) {
  const folder = scratchFolder();
  if (spawnSync("mount", ["-t", "tmpfs", "-o", `size=${megabytes}m`, "tmpfs", folder.path]).status !== 0) {
    return folder[Symbol.dispose]();
  }
  const filler = join(folder.path, "filler");
  return {
    path: folder.path,
    fill: () => assert.throws(() => writeFileSync(filler, new Uint8Array(megabytes * 1.5e6)), /ENOSPC|No space/),
    free: () => rmSync(filler),
    [Symbol.dispose]() {
      execFileSync("umount", ["--lazy", folder.path]);
      folder[Symbol.dispose]();
    },
  };
}

/** The reason to skip a test of a small disk, for `testUnless`. */
export function cannotMount() {
  using disk = smallDisk();
  return disk ? undefined : "needs root, to mount a tmpfs";
}
