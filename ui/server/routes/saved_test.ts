import assert from "node:assert/strict";
import { startBench } from "../test_bench.ts";

const REPORT = { by: "day", covers: "month", tags: ["plc.level", "plc.온도"], readings: ["plc.level"] };

Deno.test("saved reports and sets of pens", async (t) => {
  await using bench = await startBench({ roles: ["operator"] });
  const as = await bench.signIn("operator");
  const put = (path, body, options = { as }) => bench.ask(`PUT /api/${path}`, { ...options, body });
  const reports = async () => (await bench.ask("/api/saved-reports")).body.reports;

  await t.step("a report that could never be made is refused, with the reason", async () => {
    for (
      const [change, error] of [
        [{ tags: [] }, /tags.* must be a list of tags/],
        [{ tags: ["plc.none"] }, /no tag "plc.none"/],
        [{ by: "hour", covers: "year" }, /at most 31 days/],
        [{ by: "month", covers: "week" }, /a month or a year/],
        [{ by: "shift" }, /no shifts/],
        [{ schedule: {} }, /needs the folder, or an address/],
        [{ schedule: { folder: true, at: "6:10" } }, /quarter of an hour/],
        [{ schedule: { email: ["a@b.c\r\nBcc: d@e.f"] } }, /each like duty@example.com/],
        [{ schedule: { email: ["city@example.com"] } }, /no mail server/],
      ]
    ) {
      const { status, body } = await put("saved-reports/Monthly", { ...REPORT, ...change }, {});
      assert.deepEqual([status, error.test(body.error)], [400, true], body.error);
    }
    assert.equal((await put(`saved-reports/${"x".repeat(61)}`, REPORT)).status, 400);
    assert.deepEqual(await reports(), []);
  });

  await t.step("an operator saves one, but only an engineer gives, changes or deletes a schedule", async () => {
    const scheduled = { ...REPORT, schedule: { folder: true } };
    assert.equal((await put("saved-reports/City%2Fmonthly", REPORT)).body.user, "operator");
    assert.equal((await put("saved-reports/City%2Fmonthly", scheduled)).status, 403);
    assert.equal((await put("saved-reports/City%2Fmonthly", scheduled, {})).body.schedule.at, "06:00");
    assert.equal((await put("saved-reports/City%2Fmonthly", REPORT)).status, 403);
    assert.equal((await bench.ask("DELETE /api/saved-reports/City%2Fmonthly", { as })).status, 403);
    assert.match((await put("saved-reports/city monthly", REPORT)).body.error, /too like "City\/monthly"/);
  });

  await t.step("both follow a rename, and a name that was deleted can be used again", async () => {
    await put("pen-sets/Drum", { tags: ["plc.level"], span: 60_000 });
    await bench.ask("DELETE /api/pen-sets/Drum", { as });
    assert.equal((await bench.ask("DELETE /api/pen-sets/Drum", { as })).status, 404);
    await put("pen-sets/Drum", { tags: ["plc.level", "dead.flow"] });
    await bench.gateway.rename({ renames: [{ from: "plc", to: "boiler" }], user: "kim", timeMs: Date.now() });
    assert.deepEqual((await bench.ask("/api/pen-sets")).body.map(({ tags }) => tags), [["boiler.level", "dead.flow"]]);
    assert.partialDeepStrictEqual(await reports(), [{
      tags: ["boiler.level", "boiler.온도"],
      readings: ["boiler.level"],
    }]);
  });
});
