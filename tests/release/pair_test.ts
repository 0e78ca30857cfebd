import assert from "node:assert/strict";
import { freePort } from "../support/site_of.ts";
import { reads, runGateway, scratchFolder, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { askEveryWay } from "./api_requests.ts";
import { assertKept } from "./compare.ts";
import { KIM, operate } from "./operate.ts";
import { BOTH_WAYS, RELEASE, releasedFile, testRelease } from "./release.ts";
import { must, recorder, send, snapshot } from "./requests.ts";
import { alarmed, playRichSite, richSite, settled, writeSite } from "./rich_site.ts";
import { acrossRuns } from "./volatile.ts";

const NODES = { north: { a: "127.0.42.1", sync: "127.0.43.1" }, south: { a: "127.0.42.2", sync: "127.0.43.2" } };
const SLOW = { timeoutMs: 60_000 };

const becomes = (node, role) => waitFor(async () => (await node.api("/healthz")).role === role, SLOW);
const follows = (node) =>
  waitFor(async () => {
    const { live, journalLevel, hoursToFetch } = (await node.api("/api/redundancy")).replication;
    return live && journalLevel && hoursToFetch === 0;
  }, SLOW);

/** What both nodes of a pair show alike. */
async function shared(node, range) {
  const { "/api/tags": tags, "/api/devices": devices, ...rest } = await snapshot(node, [
    ...["tags", "devices", "journal?limit=1000", "audit?limit=1000", "alarms/history"].map((path) => `/api/${path}`),
    ...["users", "tokens", "maintenance", "pictures", "register", "editor/files"].map((path) => `/api/${path}`),
    "/api/alarms?state=unacknowledged,acknowledged,shelved,out_of_service",
    `/api/history?tag=plc.level&${range}`,
  ]);
  return {
    ...rest,
    tags: tags.filter(({ name }) => !name.startsWith("system.")).map((tag) => ({ ...tag, time: undefined })),
    devices: devices.map(({ name, state, reason, outOfScan }) => ({ name, state, reason, outOfScan })),
  };
}

/** Waits until the node of today's build shows all that the release's shows, and gives that. */
function agree(nodes, range) {
  const [released, today] = nodes[0].build === RELEASE ? nodes : nodes.toReversed();
  return waitFor(async () => {
    const shown = await shared(released, range);
    assertKept(shown, await shared(today, range));
    return shown;
  }, { what: "both nodes show the same" });
}

/** North starts alone and south joins it. Gives what each node answered on the routes of a pair. */
async function livePair(t, { builds: [first, second], site }) {
  await using stack = new AsyncDisposableStack();
  const folders = { north: stack.use(scratchFolder()), south: stack.use(scratchFolder()) };
  const plant = stack.use(await playRichSite(site, writeSite(folders.north, site)));
  async function start(node, build) {
    const options = { program: build.program, args: ["--node", node] };
    return Object.assign(stack.use(await runGateway(`${folders[node].path}/site.yaml`, options)), { build });
  }
  let setpoint = 0;
  async function writes(node) {
    await reads(node, "plc.level", 95);
    const { outcome } = await must(node, "PUT /api/tags/plc.setpoint", { value: ++setpoint });
    assert.deepEqual([outcome, plant.get("plc.setpoint")], ["done", setpoint]);
  }
  const step = async (name, run) => assert.ok(await t.step(`${first.name} first: ${name}`, run), "a step failed");
  const from = new Date().toISOString();
  const north = await start("north", first);
  const onNorth = recorder(north);
  let south, onSouth, range;

  await step("the other joins, and shows its values, reasons, alarms, journal and edits", async () => {
    await becomes(north, "active");
    await onNorth.ask("POST /api/redundancy/join");
    const { publicKey } = await crypto.subtle.generateKey("X25519", true, ["deriveBits"]);
    const body = { publicKey: new Uint8Array(await crypto.subtle.exportKey("raw", publicKey)).toBase64() };
    await askEveryWay(onNorth.ask, "POST /api/redundancy/key", { body });
    const joined = await twinline(["join", north.url, "--dir", folders.south.path], second);
    assert.equal(joined.status, 0, joined.stderr);
    folders.south.write("thermo.js", releasedFile("docs/examples/thermo.js"));
    south = await start("south", second);
    onSouth = recorder(south);
    await follows(south);
    await settled(north);
    await operate(north, plant);
    range = `from=${from}&to=${new Date().toISOString()}`;
    await reads(south, "slc.count", -3);
    await must(south, "POST /api/alarms/plc.leak:state/ack", { comment: "on the standby" });
    assert.equal((await alarmed(north, "plc.leak:state")).comment, "on the standby");
    const { tags, devices } = await agree([north, south], range);
    const reasonOf = (list, name) => list.find((each) => each.name === name).reason;
    assert.match(reasonOf(tags, "plc.hole"), /exception|refused/);
    assert.match(reasonOf(tags, "xgb.word"), /out of scan: New program/);
    assert.match(reasonOf(devices, "dead"), /refused/);
  });

  await step("a sign-in passes from one to the other", async () => {
    const { cookie } = await send(north, "POST /api/session", { body: KIM, as: {} });
    const { body: { probe, pass } } = await onNorth.ask("GET /api/session/peer", { as: { cookie } });
    assert.equal((await onSouth.ask(`GET ${probe}`)).status, 200);
    assert.equal((await askEveryWay(onSouth.ask, "POST /api/session/peer", { body: { pass }, as: {} })).status, 200);
    for (const { ask } of [onNorth, onSouth]) {
      for (const path of ["/api/redundancy", "/healthz/active", "/api/upgrade", "/metrics"]) await ask(`GET ${path}`);
    }
    await onSouth.ask("PUT /api/tags/plc.setpoint", { body: { value: 1 } });
  });

  await step("a switchover, there and back", async () => {
    assert.equal((await onNorth.ask("POST /api/redundancy/switchover")).status, 200);
    await writes(south);
    await follows(north);
    const back = await twinline(["switchover", "--url", south.url], first);
    assert.equal(back.status, 0, back.stderr);
    await writes(north);
    await follows(south);
  });

  await step("a kill", async () => {
    await north.stop("SIGKILL");
    await becomes(south, "active");
    await writes(south);
    const again = await start("north", first);
    await follows(again);
    await agree([again, south], range);
  });
  return { active: onNorth.answers, standby: onSouth.answers };
}

testRelease("the release and today's build form a pair, and take over from each other", async (t) => {
  const site = await richSite({
    pair: { key_file: "shared.key", port: await freePort(), takeover: "2s", nodes: NODES },
  });
  const releaseFirst = await livePair(t, { builds: BOTH_WAYS[0], site });
  const todayFirst = await livePair(t, { builds: BOTH_WAYS[1], site });

  await t.step("both answer alike as the active, and as the standby", () => {
    const options = acrossRuns(
      /redundancy\/key > body$/,
      /body\.(pass|urls)$/,
      // What each node has seen of the lines so far, which begins anew at a switchover
      /switchover > body$|\.seen$/,
      // A node that waits long for the other to join has an alarm more.
      /series\.twinline_alarms_/,
      // These waver while an entry or an hour crosses the link. `follows` has seen them settle.
      /\.(journalLevel|hoursToFetch)$|twinline_pair_(journal_level|hours_to_fetch)$/,
    );
    assertKept(releaseFirst.active, todayFirst.active, options);
    assertKept(todayFirst.standby, releaseFirst.standby, options);
  });
});
