import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { freePort } from "../../../tests/support/site_of.ts";
import { runGateway, scratchFolder } from "../../../tests/support/twinline.ts";
import tm4 from "../../cli/demo/tm4.yaml" with { type: "text" };
import { startBench } from "../test_bench.ts";

Deno.test("the builder says what is wrong with a request, and survives any text", async () => {
  await using bench = await startBench();
  const post = async (name, body) => (await bench.ask(`POST /api/builder/${name}`, { body })).body;
  assert.match((await post("preview", { text: "", tree: { a: 1 } })).error, /only texts/);
  assert.match((await post("read", { text: tm4, sample: { count: -1 } })).error, /count must be a whole number/);
  assert.match((await post("read", { text: tm4, sample: { address: "temp:9" } })).error, /outside its port/);
  assert.match((await post("checks", { frames: "01 02\n<STZ>" })).error, /frame 2 names no character/);
  for (const text of ["[".repeat(100_000), "a: *b", "a: &a [*a]", "- 1", "\0"]) {
    assert.ok((await post("preview", { text })).problems.length > 0);
    assert.match((await post("preview", { text, tree: { protocol: "p" } })).text, /protocol: p/);
  }
});

Deno.test("a save replaces no other device or protocol, and no change that it has not seen", async () => {
  using folder = scratchFolder();
  folder.write("tm4.yaml", tm4);
  const line = `tcp://127.0.0.1:${await freePort()}`;
  const oven = { driver: "custom", options: { protocol: "tm4.yaml" }, line, tags: { top: "temp:1" } };
  await using gateway = await runGateway(folder.write("site.yaml", { devices: { oven } }));
  const { version, devices, files } = await gateway.api("/api/builder");
  assert.deepEqual([files, devices[0].tags], [{ "tm4.yaml": tm4 }, [{
    name: "top",
    was: "top",
    keys: { address: "temp:1" },
  }]]);
  const text = `${tm4}# changed\n`;
  const save = (change) =>
    gateway.api("/api/builder/save", {
      body: { version, protocol: "tm4.yaml", opened: "tm4.yaml", text, devices, ...change },
    });
  assert.match((await save({ opened: undefined })).error, /another protocol in tm4.yaml/);
  assert.match((await save({ devices: [{ ...devices[0], saved: false }] })).error, /a name of its own/);
  assert.match((await save({ protocol: "../tm4.yaml" })).error, /within the site's folder/);
  assert.match(
    (await save({ text: text.replaceAll("temp", "heat") })).problems[0].message,
    /"temp:1" is not an address/,
  );
  assert.notEqual((await save({})).version, version);
  assert.equal(readFileSync(`${folder.path}/tm4.yaml`, "utf8"), text);
  assert.match((await save({ text: tm4 })).error, /changed .* since you opened it/);
});
