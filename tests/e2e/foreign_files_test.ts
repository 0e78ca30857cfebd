import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { DAY_MS, HOUR_MS, hourOf, hourPath } from "../../data/history/layout.ts";
import { HistoryWriter } from "../../data/history/writer.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { EXECUTABLE, noExecutable, reads, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const NOBODY = 65534;
const missing = noExecutable ?? (Deno.uid() === 0 ? lacks("setpriv") : "needs root");
const own = (owner, path) => execFileSync("chown", ["-R", `${owner}:${owner}`, path]);

/** An hour with one sample of `plc.level`. One that is not `ended` is as a crash leaves it. */
function record(history, hourMs, { ended }) {
  const writer = new HistoryWriter(history, () => {});
  const aliveMs = hourMs + 60_000;
  writer.write({
    ...{ ids: Uint32Array.of(0), timesMs: Float64Array.of(hourMs), values: Float64Array.of(7) },
    ...{ qualities: Uint8Array.of(0), texts: [], retired: [], nowMs: aliveMs, aliveMs, beginsRun: false },
    defined: { ids: [0], names: ["plc.level"], kinds: ["number"] },
    endsRun: ended,
  });
  writer.hours.releaseAll();
  return hourPath(history, hourMs);
}

testUnless(
  missing,
  "hours and days that belong to root cost only themselves, and are an alarm until mended",
  async () => {
    using folder = scratchFolder();
    const tags = { level: "holding:0" };
    const devices = { plc: { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "50ms", tags } };
    await using plant = await playSite({ devices });
    const site = folder.write("site.yaml", { devices, history: { keep: "3d" } });
    const history = `${site}.data/history`;
    mkdirSync(history, { recursive: true });
    const nowMs = hourOf(Date.now());
    const [shutDay, rootDay, old, shutHour] = [9, 7, 5, 2]
      .map((days) => record(history, nowMs - days * DAY_MS, { ended: true }));
    const crashed = record(history, nowMs - HOUR_MS, { ended: false });
    copyFileSync(EXECUTABLE, `${folder.path}/twinline`);
    own(NOBODY, folder.path);
    for (const path of [dirname(shutDay), dirname(rootDay), shutHour, crashed]) own(0, path);
    chmodSync(dirname(shutDay), 0o700);
    chmodSync(shutHour, 0o600);

    await using gateway = await runGateway(site, {
      prefix: ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"],
      program: [`${folder.path}/twinline`],
      env: { HOME: folder.path, TWINLINE_CACHE: `${folder.path}/cache` },
      cwd: folder.path,
    });
    plant.set("plc.level", 8);
    await reads(gateway, "plc.level", 8);
    const { samples } = await gateway.api(`/api/history?tag=plc.level&from=${new Date(nowMs - 3 * DAY_MS).toJSON()}`);
    assert.deepEqual(samples.slice(0, 2).map(({ time, quality }) => [Date.parse(time), quality]), [
      [nowMs - HOUR_MS, "good"],
      [nowMs - HOUR_MS + 60_000, "stale"],
    ]);
    assert.partialDeepStrictEqual(samples.at(-1), { value: 8, quality: "good" });
    await waitFor(() => !existsSync(old));

    const active = async () => (await gateway.api("/api/alarms")).filter(({ active }) => active);
    const alarm = await waitFor(async () => (await active()).find(({ message }) => /without 4 of/.test(message)));
    assert.match(alarm.message, /may not change .*chown/);
    assert.deepEqual((await active()).map(({ id }) => id), ["system.history:unusable"]);
    own(NOBODY, history);
    await waitFor(async () => (await active()).length === 0);
  },
);
