import assert from "node:assert/strict";
import { scratchFolder } from "../support/twinline.ts";
import { RELEASE, startAt, testRelease, TODAY } from "./release.ts";
import { must } from "./requests.ts";
import { freeEndpoint } from "./rich_site.ts";

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 30"/>';
const VALUE = { id: "v", kind: "value", tag: "plc.level", x: 0.2, y: 0.2 };
const TANK = { id: "t", kind: "tank", tag: "plc.level", x: 0.5, y: 0.5, w: 0.1, h: 0.3 };

testRelease(
  "after a rollback the release shows the part of a picture that it knows, and no symbol is lost",
  async () => {
    using folder = scratchFolder();
    const plc = { driver: "modbus", line: `tcp://${await freeEndpoint()}`, tags: { level: "holding:0" } };
    const path = folder.write("site.yaml", { devices: { plc } });
    const web = await freeEndpoint();
    async function under(build, work) {
      await using gateway = await startAt(web, { build, args: [path, "--data-dir", `${path}.data`] });
      const read = (id) => must(gateway, `GET /api/pictures/${id}`);
      const put = async (id, change) =>
        must(gateway, `PUT /api/pictures/${id}`, { revision: (await read(id)).revision, ...change });
      const result = await work({ call: (...request) => must(gateway, ...request), read, put });
      assert.equal(await gateway.stop(), 0);
      return result;
    }

    const yard = await under(
      RELEASE,
      async ({ call, put }) => await put((await call("POST /api/pictures?name=Yard", SVG)).id, { items: [VALUE] }),
    );
    const blank = await under(TODAY, async ({ call, read, put }) => {
      assert.partialDeepStrictEqual(await read(yard.id), yard);
      await put(yard.id, { items: [TANK, VALUE], start: true });
      await call("POST /api/alarms/device.plc:lost/note", { comment: "rewired" });
      await call("PUT /api/pen-sets/Level", { tags: ["plc.level"] });
      return await call("POST /api/pictures/import", { name: "Blank", items: [TANK] });
    });
    await under(RELEASE, async ({ call, read, put }) => {
      assert.deepEqual(
        (await call("GET /api/pictures")).map(({ name }) => name),
        ["Yard"],
      );
      assert.deepEqual((await read(yard.id)).items, [VALUE]);
      await put(yard.id, { name: "North yard", items: [{ ...VALUE, id: "w" }] });
      for (const list of ["audit", "journal", "alarms/history"]) await call(`GET /api/${list}`);
    });
    await under(TODAY, async ({ call, read }) => {
      const { name, items, start } = await read(yard.id);
      assert.deepEqual({ name, items, start }, {
        name: "North yard",
        items: [TANK, { ...VALUE, id: "w" }],
        start: true,
      });
      assert.deepEqual((await read(blank.id)).items, [TANK]);
      assert.equal((await call("GET /api/pen-sets")).length, 1);
      assert.equal((await call("GET /api/timeline?q=rewired")).length, 1);
    });
  },
);
