import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { beatingPlc, beats, loopbackCards, readerOf, samplesOf } from "./shared_plc.ts";

Deno.test("a standby shows a station's tags, and none goes stale when either pair is taken over", async () => {
  await using running = new AsyncDisposableStack();
  const cards = loopbackCards();
  const stations = { works: { north: cards(1), south: cards(2) }, pumps: { north: cards(3), south: cards(4) } };
  const ring = { key_file: "key", port: await freePort(), reply_timeout: "400ms", stations };
  const [key, port, res] = [randomBytes(32), await freePort(), beatingPlc(await freePort())];
  running.use(await playSite({ devices: { res } }));

  /** Gives its active node, and then its standby. */
  async function startPair(site, keys) {
    const pair = { key_file: "key", port, heartbeat: "50ms", takeover: "800ms", nodes: stations[site] };
    const nodes = await Promise.all(["north", "south"].map(async (node) => {
      const folder = running.use(scratchFolder());
      folder.write("key", key);
      const path = folder.write("site.yaml", { site, history: { min_free: "1MB" }, ring, pair, ...keys });
      return running.use(await runGateway(path, { args: ["--node", node] }));
    }));
    return await waitFor(async () => {
      const roles = (await Promise.all(nodes.map((node) => node.api("/api/site")))).map(({ role }) => role);
      return roles.toSorted().join() === "active,standby" && (roles[0] === "active" ? nodes : nodes.toReversed());
    });
  }
  const [sharers, [reader, standby]] = await Promise.all([
    startPair("works", { devices: { res }, ring: { ...ring, share: ["res.*"] } }),
    startPair("pumps", { devices: { far: readerOf("works") }, derived: { next: "far.res.beat + 1" } }),
  ]);
  await beats(standby);
  await waitFor(async () => (await sharers[1].tag("res.beat")).quality === "good");
  await waitFor(async () => (await standby.tag("derived.next")).quality === "good");
  const { state, timeoutMs: staleAfterMs } = await standby.api("/api/devices/far");
  assert.equal(state, "up");

  const from = new Date().toISOString();
  for (const active of [sharers[0], reader]) {
    await active.stop("SIGKILL");
    await beats(standby, { afterMs: Date.now() + staleAfterMs });
  }
  for (const tag of ["far.res.beat", "derived.next"]) {
    const samples = await samplesOf(standby, { tag, from });
    assert.deepEqual([...new Set(samples.map(({ quality }) => quality))], ["good"], tag);
  }
  sharers[1].signal("SIGSTOP");
  running.defer(() => sharers[1].signal("SIGCONT"));
  await waitFor(async () => (await standby.tag("far.res.beat")).quality === "stale");
});
