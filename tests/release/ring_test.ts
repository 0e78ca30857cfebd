import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { beatingPlc, beats, loopbackCards, readerOf } from "../ring/shared_plc.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { RELEASE, testRelease, TODAY } from "./release.ts";

testRelease("a released station sees no fault and no strange frame while two others share values", async () => {
  await using running = new AsyncDisposableStack();
  const folder = running.use(scratchFolder());
  const cards = loopbackCards();
  const stations = { works: cards(1), old: cards(2), pumps: cards(3) };
  const ring = { key_file: "key", port: await freePort(), reply_timeout: "400ms", stations };
  const res = beatingPlc(await freePort());
  running.use(await playSite({ devices: { res } }));
  folder.write("key", randomBytes(32));
  const start = async ({ program }, site) =>
    running.use(await runGateway(folder.write(`${site.site}.yaml`, { history: false, ring, ...site }), { program }));
  const all = await Promise.all([
    start(RELEASE, { site: "old" }),
    start(TODAY, { site: "works", devices: { res }, ring: { ...ring, share: ["res.*"] } }),
    start(TODAY, { site: "pumps", devices: { far: readerOf("works"), before: readerOf("old") } }),
  ]);
  const reader = all[2];
  await beats(reader);
  await waitFor(async () => {
    const alarms = (await reader.api("/api/alarms")).filter(({ active }) => active);
    return alarms.length === 1 && /before gets no values: .* cannot share tags/.test(alarms[0].message);
  }, { timeoutMs: 40_000 });
  await beats(reader);
  for (const station of all) {
    const { stations, frames } = await waitFor(async () => {
      const view = await station.api("/api/ring");
      return view.state === "running" && view.faults.length === 0 && view.rotationMs && view;
    });
    assert.deepEqual(stations.map(({ state }) => state), ["up", "up", "up"]);
    for (const { forged, replayed, short, foreign } of Object.values(frames)) {
      assert.deepEqual([forged, replayed, short, foreign], [0, 0, 0, 0]);
    }
  }
  assert.deepEqual((await reader.api("/api/ring")).stations.map(({ shares }) => shares), [1, undefined, 0]);
});
