import assert from "node:assert/strict";
import { startPlant } from "../../../tests/support/plant.ts";
import { siteOf } from "../../../tests/support/site_of.ts";

const site = (keys) => ({
  devices: {
    m: { driver: "modbus", line: "tcp://192.0.2.1:502", tags: { a: "holding:0", b: "holding:1" }, ...keys },
  },
});

/** Applies a change to a running meter, and gives its tags as they are before any new read. */
async function afterChange(keys) {
  const prepare = (plant) => (plant.set("m.a", 10), plant.set("m.b", 20));
  await using running = await startPlant(site(), { prepare });
  const { gateway, until, read, samples } = running;
  await until(() => read("m.b").quality === "good");
  await gateway.apply(await siteOf(site(keys)));
  const values = Object.fromEntries(
    gateway.tagIds("m").map((id) => [gateway.tags.info(id).name, gateway.tags.value(id)]),
  );
  return { values, history: (tag) => samples.get(tag).map(({ value }) => value) };
}

Deno.test("a tag keeps its value, with no gap in its history, when only its description or scan changes", async () => {
  const { values, history } = await afterChange({
    scan: "2s",
    tags: { a: { address: "40001", unit: "V" }, b: "holding:1", c: "holding:2" },
  });
  assert.deepEqual(values, { "m.a": 10, "m.b": 20, "m.c": null });
  assert.ok(!history("m.a").includes(null));
});

Deno.test("a tag loses its value when its address, type or scale changes", async () => {
  for (const change of [{ address: "holding:5" }, { type: "int16" }, { scale: 2 }, { address: "coil:0" }]) {
    const { values } = await afterChange({ tags: { a: { address: "holding:0", ...change }, b: "holding:1" } });
    assert.deepEqual(values, { "m.a": null, "m.b": 20 });
  }
});

Deno.test("every tag loses its value when the device becomes another station", async () => {
  assert.deepEqual((await afterChange({ options: { unit: 2 } })).values, { "m.a": null, "m.b": null });
});

Deno.test("the history of a removed tag ends in a gap", async () => {
  const { values, history } = await afterChange({ tags: { a: "holding:0" } });
  assert.deepEqual([values, history("m.b")], [{ "m.a": 10 }, [20, null]]);
});
