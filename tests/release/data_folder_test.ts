import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { modbusClient } from "../support/modbus_client.ts";
import { reads, scratchFolder, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { assertKept } from "./compare.ts";
import { KIM, operate } from "./operate.ts";
import { BOTH_WAYS, RELEASE, startAt, testRelease } from "./release.ts";
import { must, send, snapshot } from "./requests.ts";
import { freeEndpoint, playRichSite, richSite, settled, writeSite } from "./rich_site.ts";

const KEPT_TAGS = ["level", "flow", "batch", "leak", "hole", "setpoint"].map((tag) => `plc.${tag}`);

/** What a gateway shows of all that was stored within `range`. */
async function stored(gateway, { range, picture, callers, modbus }) {
  const shown = await snapshot(gateway, [
    ...[...KEPT_TAGS, "slc.count", "derived.water"].map((tag) => `/api/history?tag=${tag}&${range}`),
    ...["journal", "audit", "alarms/history"].map((name) => `/api/${name}?limit=1000&${range}`),
    "/api/alarms?state=unacknowledged,acknowledged,shelved,out_of_service",
    ...["users", "tokens", "maintenance", "editor/versions", "editor/files"].map((name) => `/api/${name}`),
    ...["register", "relays/board.relay2/history", "modbus-server/map", "pictures"].map((name) => `/api/${name}`),
    `/api/pictures/${picture}/image`,
  ]);
  const read = (path) => must(gateway, `GET ${path}`);
  using scada = await modbusClient(modbus);
  return {
    ...shown,
    callers: await Promise.all(callers.map(async (as) => (await send(gateway, "GET /api/session", { as })).body.user)),
    items: (await read(`/api/pictures/${picture}`)).items,
    readOnly: (await read("/api/site")).readOnly,
    meterLine: (await read("/api/devices/meter")).line,
    total: (await read("/api/tags/derived.water.day")).value,
    relays: (await read("/api/relays")).map(({ id, operations, replacements }) => ({ id, operations, replacements })),
    registers: await scada.read(3, 0, 4),
  };
}

for (const [writer, reader] of BOTH_WAYS) {
  testRelease(`what ${writer.name} stored opens whole in ${reader.name}`, async (t) => {
    using folder = scratchFolder();
    using elsewhere = scratchFolder();
    const modbus = await freeEndpoint();
    const site = await richSite({ modbus_server: { listen: modbus } });
    const path = writeSite(folder, site);
    await using plant = await playRichSite(site, path);
    const inPlace = [path, "--data-dir", `${path}.data`];
    // A sign-in's cookie is named after the port.
    const web = await freeEndpoint();
    const start = (build, args) => startAt(web, { build, args });
    const from = new Date().toISOString();
    await using first = await start(writer, inPlace);
    await settled(first);
    const made = await operate(first, plant);
    await must(first, "PUT /api/read-only", { on: true });
    const lastMs = Date.now();
    await waitFor(() => Date.now() > lastMs + 1);
    const work = { ...made, modbus, range: `from=${from}&to=${new Date().toISOString()}` };
    const written = await stored(first, work);
    const log = await must(first, "GET /api/logs?limit=5000");
    assert.deepEqual([...written.callers.map(({ role }) => role), written.total], ["operator", "viewer", 30]);
    assert.equal(await first.stop(), 0);
    const backup = `${elsewhere.path}/backup.tar.gz`;
    const packed = await twinline(["backup", backup, "--data-dir", `${path}.data`], writer);
    assert.equal(packed.status, 0, packed.stderr);

    // Whichever wrote, it is today's build that may show more.
    const assertSame = (wrote, read) => writer === RELEASE ? assertKept(wrote, read) : assertKept(read, wrote);
    async function assertWhole(gateway) {
      await reads(gateway, "plc.level", 95);
      await reads(gateway, "derived.water", 30);
      // Some of it, such as the registers, comes with the first scan.
      await waitFor(async () => (assertSame(written, await stored(gateway, work)), true), { timeoutMs: 10_000 });
      assert.equal((await send(gateway, "POST /api/session", { body: KIM, as: {} })).status, 200);
    }

    await t.step("the data folder", async () => {
      await using second = await start(reader, inPlace);
      await assertWhole(second);
      const { lines } = await must(second, `GET /api/logs?limit=5000&date=${log.dates[0]}`);
      assert.ok(log.lines.length > 0);
      assertSame({ log: log.lines }, { log: lines.slice(-log.lines.length) });
      plant.set("plc.pulses", 135);
      await reads(second, "derived.water", 35);
      plant.set("plc.pulses", 130);
      assert.equal(await second.stop(), 0);
      assert.deepEqual(globSync(`${folder.path}/**/*.corrupt-*`), []);
    });

    await t.step("a backup, restored into an empty folder", async () => {
      const folders = ["--data-dir", `${elsewhere.path}/data`];
      const { status, stderr } = await twinline(["restore", backup, ...folders], reader);
      assert.equal(status, 0, stderr);
      await using third = await start(reader, folders);
      await assertWhole(third);
    });
  });
}
