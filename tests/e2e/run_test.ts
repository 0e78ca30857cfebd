import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { reads, runGateway, scratchFolder, served, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

async function twoMeters() {
  const meter = async () => ({
    driver: "modbus",
    line: `tcp://127.0.0.1:${await freePort()}`,
    scan: "50ms",
    tags: { flow: "holding:0" },
  });
  return { history: { min_free: "1MB" }, devices: { east: await meter(), west: await meter() } };
}

function query(path, sql) {
  using database = new DatabaseSync(path);
  return database.prepare(sql).all().map((row) => Object.values(row).join(" "));
}

const onDisk = (path, tag) =>
  globSync(`${path}.data/history/????-??-??/??.sqlite`).sort()
    .flatMap((file) => query(file, `select value, quality from samples where tag = '${tag}' order by time`));

Deno.test("SIGHUP touches only what differs, and a bad file changes nothing", async () => {
  using folder = scratchFolder();
  const site = await twoMeters();
  await using plant = await playSite(site);
  plant.set("east.flow", 10);
  plant.set("west.flow", 20);
  await using gateway = await runGateway(folder.write("site.yaml", site));
  await reads(gateway, "east.flow", 10);
  await reads(gateway, "west.flow", 20);
  const untouched = async () => [
    (await gateway.tag("east.flow")).changed,
    (await gateway.api("/api/devices")).map(({ since }) => since),
    (await gateway.api("/api/lines")).map(({ counters }) => counters.opens),
  ];
  const before = await untouched();

  site.devices.west.tags = { flow: { address: "holding:0", scale: 0.5 }, raw: "holding:0" };
  folder.write("site.yaml", site);
  gateway.signal("SIGHUP");
  await reads(gateway, "west.flow", 10);
  await reads(gateway, "west.raw", 20);
  assert.deepEqual(await untouched(), before);

  folder.write("site.yaml", { devices: { west: { ...site.devices.west, scan: "soon" } } });
  gateway.signal("SIGHUP");
  await gateway.prints(/refused with 1 mistake, and nothing changed: .*site.yaml:\d+:\d+ west: scan "soon"/);
  assert.match((await twinline(["status", "--url", gateway.url])).stdout, /warning: .*nothing changed/);
  plant.set("west.flow", 40);
  await reads(gateway, "west.raw", 40);
  assert.deepEqual(await untouched(), before);

  folder.write("site.yaml", site);
  gateway.signal("SIGHUP");
  await waitFor(async () => (await gateway.api("/api/site")).warnings.length === 0);
});

Deno.test("a second instance is refused, and SIGTERM puts the last value on disk", async () => {
  using folder = scratchFolder();
  const site = await twoMeters();
  await using plant = await playSite(site);
  const path = folder.write("site.yaml", site);
  await using gateway = await runGateway(path);

  const sameData = await twinline(["run", path, "--data-dir", `${path}.data`, "--listen", "127.0.0.1:0"]);
  assert.equal(sameData.status, 1);
  assert.match(sameData.stderr, new RegExp(`in use by another Twinline, pid ${gateway.pid}`));
  const samePort = await twinline(["run", path, "--data-dir", `${path}.other`, "--listen", new URL(gateway.url).host]);
  assert.equal(samePort.status, 1);
  assert.match(samePort.stderr, /the port is already in use/);

  plant.set("east.flow", 77);
  await reads(gateway, "east.flow", 77);
  assert.equal(await gateway.stop(), 0);
  assert.deepEqual(onDisk(path, "east.flow").slice(-2).sort(), ["77 good", "77 stale"]);
});

Deno.test("after kill -9 the gateway starts again, with its history and its journal", async () => {
  using folder = scratchFolder();
  const site = await twoMeters();
  site.devices.east.tags.flow = { address: "holding:0", writable: true };
  await using _plant = await playSite(site);
  const path = folder.write("site.yaml", site);
  await using killed = await runGateway(path);
  await reads(killed, "east.flow", 0);
  assert.equal((await killed.api("/api/tags/east.flow", { method: "PUT", body: { value: 5 } })).outcome, "done");
  await waitFor(() => onDisk(path, "east.flow").includes("5 good"));
  await killed.stop("SIGKILL");

  await using gateway = await runGateway(path);
  await reads(gateway, "east.flow", 5);
  assert.match(JSON.stringify(await gateway.api("/api/journal")), /"outcome":"done"/);
  assert.equal(await gateway.stop(), 0);
  assert.ok(onDisk(path, "east.flow").filter((row) => row === "5 good").length >= 2);
  const files = globSync(`${path}.data/**/*.sqlite`);
  assert.deepEqual(new Set(files.flatMap((file) => query(file, "pragma integrity_check"))), new Set(["ok"]));
});

Deno.test("the demo's link signs in to a plant that answers, and the demo leaves nothing behind", async () => {
  using folder = scratchFolder();
  await using demo = await served(startTwinline(["demo", "--listen", "127.0.0.1:0"], { env: { TMPDIR: folder.path } }));
  const signedIn = await fetch((await demo.prints(/Open (\S+)\n/))[1], { redirect: "manual" });
  await signedIn.body?.cancel();
  const headers = { cookie: signedIn.headers.get("set-cookie").split(";")[0] };
  const get = async (path) => (await fetch(demo.url + path, { headers })).json();
  const { name } = await waitFor(async () =>
    (await get("/api/tags")).find(({ quality, value }) => quality === "good" && typeof value === "number")
  );
  const [from, to] = [50, 10].map((minutes) => new Date(Date.now() - minutes * 60_000).toISOString());
  assert.ok((await get(`/api/history?tag=${name}&from=${from}&to=${to}`)).samples.length > 10);
  assert.equal(await demo.stop("SIGINT"), 0);
  assert.deepEqual(globSync(`${folder.path}/twinline-*/*.yaml`), []);
});
