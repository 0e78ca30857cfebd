import assert from "node:assert/strict";
import { existsSync, renameSync } from "node:fs";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { reads, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const LIBRARY = `/usr/lib/${Deno.build.arch}-linux-gnu/faketime/libfaketimeMT.so.1`;
const noFaketime = existsSync(LIBRARY) ? undefined : "needs libfaketime";

testUnless(
  noFaketime,
  "a clock that leaps ten years and returns raises an alarm, and stops and purges nothing",
  async () => {
    using folder = scratchFolder();
    const line = `tcp://127.0.0.1:${await freePort()}`;
    const devices = { plc: { driver: "modbus", line, scan: "50ms", tags: { level: "holding:0" } } };
    await using plant = await playSite({ devices });
    const shift = (offset) => renameSync(folder.write("offset.new", offset), `${folder.path}/offset`);
    shift("+0");
    const env = {
      LD_PRELOAD: LIBRARY,
      FAKETIME_TIMESTAMP_FILE: `${folder.path}/offset`,
      FAKETIME_CACHE_DURATION: "1",
      FAKETIME_DONT_FAKE_MONOTONIC: "1",
    };
    const from = new Date().toISOString();
    const site = folder.write("site.yaml", { devices, history: { keep: "1h", min_free: "1MB" } });
    await using gateway = await runGateway(site, { env });
    for (const [level, years] of [[1, 0], [2, 10], [3, 0]]) {
      shift(`+${years}y`);
      await waitFor(async () =>
        Math.round((Date.parse((await gateway.tag("plc.level")).time) - Date.now()) / 31_536e6) === years
      );
      plant.set("plc.level", level);
      await reads(gateway, "plc.level", level);
      if (years) {
        await waitFor(async () => (await gateway.api("/api/alarms")).some(({ id }) => id === "system.clock:step"));
      }
    }
    await waitFor(async () => {
      const { samples } = await gateway.api(`/api/history?tag=plc.level&from=${from}&to=2100-01-01`);
      const good = samples.filter(({ quality }) => quality === "good").map(({ value }) => value);
      assert.deepEqual([1, 2, 3].filter((level) => !good.includes(level)), []);
      return true;
    });
  },
);
