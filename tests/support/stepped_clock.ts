import { existsSync, renameSync } from "node:fs";

const LIBRARY = `/usr/lib/${Deno.build.arch}-linux-gnu/faketime/libfaketimeMT.so.1`;

/** `step(seconds)` moves UTC, within a second, for the processes that have `env`. Nothing without libfaketime. */
export function steppedClock(folder) {
  if (!existsSync(LIBRARY)) return undefined;
  const path = `${folder.path}/offset`;
  let offsetS = 0;
  function step(seconds) {
    offsetS += seconds;
    renameSync(folder.write("offset.new", `${offsetS < 0 ? "" : "+"}${offsetS}`), path);
  }
  step(0);
  const env = {
    LD_PRELOAD: LIBRARY,
    FAKETIME_TIMESTAMP_FILE: path,
    FAKETIME_CACHE_DURATION: "1",
    FAKETIME_DONT_FAKE_MONOTONIC: "1",
  };
  return { step, env };
}
