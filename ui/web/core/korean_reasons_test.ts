import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { startPlant } from "../../../tests/support/plant.ts";
import { DESCRIPTIONS, koreanDescription } from "./korean_descriptions.ts";
import { koreanReason, PHRASES } from "./korean_reasons.ts";

const SITE = `
site: works
devices:
  bus: { driver: modbus, line: "serial:///dev/ttyUSB0", tags: { x: { address: "holding:0", writable: true, max: 9 } } }
  lan: { driver: modbus, line: "tcp://127.0.0.1:1502", tags: { x: { address: "holding:0" } } }
  old: { driver: goldsec, line: "serial:///dev/ttyUSB1", tags: { x: { address: "X0016" } } }
derived: { twice: 2 * lan.x, ratio: 1 / (bus.x - bus.x) }
`;

Deno.test("the gateway still says every phrase of the table", () => {
  const root = new URL("../../../", import.meta.url).pathname;
  const source = globSync(`${root}{gateway,drivers,ui/server}/**/*.ts`).filter((path) => !path.endsWith("_test.ts"))
    .map((path) => readFileSync(path, "utf8")).join("\n");
  const pieces = PHRASES.flatMap(([english]) => english.split("{}").map((piece) => piece.trim()));
  assert.deepEqual([...pieces, ...DESCRIPTIONS.keys()].filter((piece) => !source.includes(piece)), []);
});

Deno.test("each phrase keeps its names and figures, and no earlier one spoils it", () => {
  for (const [english, korean] of PHRASES) {
    let count = 0;
    const filled = english.replaceAll("{}", () => `x${++count}`);
    assert.equal(koreanReason(filled), korean.replace(/\$(\d)/g, "x$1"));
    assert.equal(korean.split("$").length - 1, count, english);
  }
});

Deno.test("no English sentence is left of a running gateway's reasons", async () => {
  await using works = await startPlant(SITE);
  const { gateway, plant, until, read, write } = works;
  const reasons = [read("bus.x").reason, ...gateway.devices()[2].commands.map(({ description }) => description)];
  await until(() => read("bus.x").quality === "good" && read("lan.x").quality === "good", 10_000);
  reasons.push(read("derived.ratio").reason, (await write("bus.x", -1)).error);
  reasons.push((await write("bus.x", 10)).error, (await write("bus.x", 1.5)).error, (await write("lan.x", 1)).error);
  await Promise.all([plant.line("bus").unplug(), plant.line("lan").unplug()]);
  await until(() => gateway.devices().slice(0, 2).every(({ state }) => state === "down"), 30_000);
  reasons.push(read("bus.x").reason, read("lan.x").reason, read("derived.twice").reason);
  await gateway.maintenance.switchReadOnly(true, "kim");
  reasons.push((await write("bus.x", 1)).error);
  for (const reason of reasons) assert.doesNotMatch(koreanReason(reason), /[a-z]{2} [a-z]{2}/);
});

Deno.test("a value in quotes may hold spaces", () => {
  assert.equal(
    koreanReason('unknown column "rated life" (did you mean rated_age?)'),
    '알 수 없는 열 "rated life" (rated_age 아닌지 확인)',
  );
});

Deno.test("a reason that is not known stays as it is", () => {
  assert.equal(koreanReason("the flux is $1 too low"), "the flux is $1 too low");
});

Deno.test("a description is put into Korean only if all of it is the gateway's own", () => {
  assert.equal(koreanDescription("Relay 12: its fuse is intact"), "릴레이 12: 퓨즈 정상");
  assert.equal(koreanDescription("Active alarms"), "발생 중인 경보 수");
  for (const own of ["Relay 3: feed pump", "Active alarms of the boiler"]) assert.equal(koreanDescription(own), own);
});
