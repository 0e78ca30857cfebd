import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { rowsOf } from "../../data/test_store.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { reads, scratchFolder, served, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const NODES = { north: { a: "127.0.21.1", sync: "127.0.22.1" }, south: { a: "127.0.21.2", sync: "127.0.22.2" } };
const SLOW = { timeoutMs: 60_000 };

Deno.test("twinline key makes a private key, and never overwrites one", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/pair.key`;
  assert.equal((await twinline(["key", path])).status, 0);
  const made = readFileSync(path, "utf8");
  const again = await twinline(["key", path]);
  assert.deepEqual([again.status, readFileSync(path, "utf8"), statSync(path).mode & 0o777], [1, made, 0o600]);
  assert.match(again.stderr, /never overwritten/);
  assert.match(made, /^[0-9a-f]{64}\n$/);
});

Deno.test("a node joins, follows, takes over, is replaced by an empty folder, and ends with everything", async (t) => {
  using folder = scratchFolder();
  await using stack = new AsyncDisposableStack();
  const tags = { level: { address: "holding:0", alarm: { high: 90 } }, still: "holding:1", count: "holding:2" };
  const plc = { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "50ms", tags };
  const plant = stack.use(await playSite({ devices: { plc } }));
  let count = 0;
  const counting = setInterval(() => plant.set("plc.count", ++count), 100);
  stack.defer(() => clearInterval(counting));
  const pair = { key_file: "pair.key", port: await freePort(), takeover: "1s", nodes: NODES };
  const at = (name) => `${folder.path}/${name}`;
  mkdirSync(at("north/lists"), { recursive: true });
  folder.write("north/pair.key", "a key that only this test's two nodes share");
  folder.write("north/lists/tags.csv", "name,address\nlisted,holding:3\n");
  folder.write("north/none.js", "export default [];\n");
  const devices = { plc: { ...plc, tags_file: "lists/tags.csv" } };
  folder.write("north/site.yaml", { devices, pair, plugins: ["none.js"], history: { min_free: "1MB" } });
  const start = (node) =>
    served(stack.use(startTwinline([
      ...["run", at(`${node}/site.yaml`), "--data-dir", at(`${node}/data`), "--listen", "127.0.0.1:0", "--node", node],
    ])));
  const becomes = (node, role) => waitFor(async () => (await node.api("/healthz")).role === role, SLOW);
  const follows = (node) => waitFor(async () => (await node.api("/api/redundancy")).replication.live, SLOW);
  const join = async (node) => {
    const joined = await twinline(["join", node.url, "--dir", at("south")]);
    if (joined.status === 0) folder.write("south/none.js", "export default [];\n");
    return joined;
  };
  let north = await start("north");
  let south, cookie;
  await reads(north, "plc.still", 0);
  const [from, countAtStart] = [new Date().toISOString(), count];

  await t.step("join brings the site, its files and the key, to an admin alone, and no code", async () => {
    const { token } = await north.api("/api/tokens", { body: { name: "tools", role: "engineer" } });
    assert.match((await twinline(["join", north.url, "--dir", at("south"), "--token", token])).stderr, /role admin/);
    assert.ok(!existsSync(at("south")));
    assert.match((await north.api("/api/redundancy/key", { body: { publicKey: "AAAA" } })).error, /not an X25519 key/);
    const { stdout } = await join(north);
    assert.match(stdout, /Copy none\.js yourself[^]*twinline run \S+south\/site\.yaml --node south/);
    assert.doesNotMatch(stdout, /Wrote \S+none/);
    assert.equal(statSync(at("south/pair.key")).mode & 0o777, 0o600);
    await north.api("/api/users", { body: { name: "kim", role: "operator", password: "a password" } });
    south = await start("south");
    await follows(south);
    assert.match((await join(north)).stderr, /south is running, so the pair is whole/);
  });

  await t.step("one sign-in serves both nodes, and the standby takes an acknowledgement", async () => {
    await waitFor(async () => !(await south.api("/api/session")).setup);
    const post = (url, body) =>
      fetch(url, {
        method: "POST",
        headers: { "content-type": "application/json", cookie },
        body: JSON.stringify(body),
      });
    const signedIn = await post(`${north.url}/api/session`, { name: "kim", password: "a password" });
    assert.equal((await signedIn.json()).replicated, true);
    [cookie] = signedIn.headers.get("set-cookie").split(";");
    plant.set("plc.level", 95);
    const alarmOn = async (node) => (await node.api("/api/alarms")).find(({ id }) => id === "plc.level:high");
    await waitFor(() => alarmOn(south));
    assert.equal((await (await post(`${south.url}/api/alarms/plc.level:high/ack`, {})).json()).replicated, true);
    assert.equal((await alarmOn(north)).user, "kim");
    assert.doesNotMatch(south.stdout, /first user/);
  });

  await t.step("the standby adopts the active's site, and gives up an edit of its own", async () => {
    const list = "name,address\nlisted,holding:3\nadded,holding:4\n";
    folder.write("north/lists/tags.csv", list);
    north.signal("SIGHUP");
    await reads(south, "plc.added", 0);
    folder.write("south/lists/tags.csv", "name,address\nstray,holding:3\n");
    south.signal("SIGHUP");
    await south.prints(/adopted[^]*adopted/);
    assert.equal(readFileSync(at("south/lists/tags.csv"), "utf8"), list);
  });

  await t.step("a plug-in that differs is named, until it is the same again", async () => {
    const named = async () => (await north.api("/api/redundancy")).problems.find(({ kind }) => kind === "plugins");
    folder.write("south/none.js", "export default []; // older\n");
    south.signal("SIGHUP");
    assert.match((await waitFor(named, SLOW)).message, /none\.js differs on south/);
    folder.write("south/none.js", "export default [];\n");
    south.signal("SIGHUP");
    await waitFor(async () => !await named(), SLOW);
  });

  await t.step("after a stop, a kill and an empty folder, both hold the whole journal and history", async () => {
    await follows(south);
    await waitFor(() => count > countAtStart + 20);
    await north.stop();
    await becomes(south, "active");
    north = await start("north");
    await follows(north);
    await south.stop("SIGKILL");
    await becomes(north, "active");
    const note = await north.api("/api/tokens", { body: { name: "alone", role: "viewer" } });
    assert.equal(note.replicated, false);
    rmSync(at("south"), { recursive: true });
    await join(north);
    south = await start("south");
    await follows(south);
    const to = new Date(Date.now() + 500).toISOString();
    const history = (node, tag) =>
      node.api(`/api/history?tag=${tag}&from=${from}&to=${to}`).then(({ samples }) => samples);
    const journal = (node) => rowsOf(at(`${node}/data/site.sqlite`), "select * from entries order by logical, run");
    await waitFor(async () => {
      assert.ok(new Date().toISOString() > to);
      assert.deepEqual(journal("south"), journal("north"));
      for (const tag of ["plc.count", "plc.still", "plc.level"]) {
        assert.deepEqual(await history(south, tag), await history(north, tag));
      }
      return true;
    }, SLOW);
    const [first, ...later] = await history(south, "plc.count");
    assert.ok(first.value < countAtStart + 20 && later.length > 20, "south has the time before it was replaced");
    const session = await fetch(`${south.url}/api/session`, { headers: { cookie } });
    assert.equal((await session.json()).user.name, "kim");
    const events = rowsOf(
      at("south/data/site.sqlite"),
      "select data ->> 'event' from entries where key = 'plc.level:high'",
    );
    assert.deepEqual(events.flat(), ["raised", "acknowledged"]);
  });

  await t.step("a switchover and a standby's restart leave no stale sample and no gap", async () => {
    const from = new Date().toISOString();
    await north.api("/api/redundancy/switchover", { body: {} });
    await follows(north);
    await north.stop();
    north = await start("north");
    await follows(north);
    const query = `from=${from}&to=${new Date().toISOString()}`;
    for (const node of [north, south]) {
      await waitFor(async () => {
        const [still, { samples }] = await Promise.all(
          ["still", "count"].map((tag) => node.api(`/api/history?tag=plc.${tag}&${query}`)),
        );
        assert.deepEqual([...still.samples, ...samples].filter(({ quality }) => quality !== "good"), []);
        return samples.every(({ time }, index) => !(Date.parse(samples[index + 1]?.time) - Date.parse(time) > 1000));
      }, SLOW);
    }
  });
});
