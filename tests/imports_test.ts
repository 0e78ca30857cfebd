import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path/posix";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** What each folder may import besides itself. */
const ALLOWED = {
  ui: ["gateway", "drivers", "data", "messages"],
  gateway: ["drivers", "data", "messages"],
  drivers: ["messages"],
  data: ["messages"],
  messages: [],
};

/** The groups of gateway/, from the lowest layer. Its own files, the root, stand above them all. */
const LAYERS = [
  ["base"],
  ["os"],
  ["formats"],
  ["core"],
  ["alarms", "access"],
  ["control_room", "redundancy", "upstream", "upkeep"],
  ["site"],
  ["engineering"],
];
const SHARED_FEATURES = 4;
const FEATURES = 5;

/** The product's source. Tests, and the `test_` files that serve them, may import anything. */
const SOURCES = new Map(
  globSync(`{${Object.keys(ALLOWED)}}/**/*.{ts,tsx}`, { cwd: ROOT })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => !isForTests(file))
    .map((file) => [file, readFileSync(ROOT + file, "utf8")]),
);

/** Every relative import, those of types included. */
const IMPORTS = [...SOURCES].flatMap(([file, text]) => {
  const pattern = /(?:^(?:import|export) (type )?(?:[^;"]*? from )?|\bimport\()"(\.[^"]+)"/gm;
  return [...text.matchAll(pattern)]
    .map(([, type, path]) => ({ file, target: join(dirname(file), path), typeOnly: Boolean(type) }));
});

function isForTests(file) {
  return /_test\.tsx?$|\/test_[^/]+$/.test(file);
}

const offenders = (offends, imports = IMPORTS) =>
  imports.filter(offends).map(({ file, target }) => `${file} imports ${target}`);
const top = (path) => path.split("/")[0];
const group = (path) => dirname(path).split("/")[1];
const layer = (path) => group(path) ? LAYERS.findIndex((groups) => groups.includes(group(path))) : LAYERS.length;
const WITHIN_GATEWAY = IMPORTS.filter(({ file, target }) => top(file) === "gateway" && top(target) === "gateway");

/** The imports that lie on a cycle of the parts that `partOf` divides the files into. */
function onCycles(partOf) {
  const crossing = WITHIN_GATEWAY.filter(({ file, target }) => partOf(file) !== partOf(target));
  const leaving = Map.groupBy(crossing, ({ file }) => partOf(file));
  return offenders(({ file, target }) => {
    const reached = new Set([partOf(target)]);
    for (const part of reached) for (const next of leaving.get(part) ?? []) reached.add(partOf(next.target));
    return reached.has(partOf(file));
  }, crossing);
}

Deno.test("imports run one way: ui, gateway, then drivers and data", () => {
  assert.ok(IMPORTS.some(({ file, target }) => file === "gateway/runtime.ts" && target === "data/store.ts"));
  const allowed = (file) => [top(file), ...ALLOWED[top(file)]];
  assert.deepEqual(offenders(({ file, target }) => target !== "deno.json" && !allowed(file).includes(top(target))), []);
});

Deno.test("the pages take only types from the rest, and the rest nothing from the pages", () => {
  const isWeb = (path) => path.startsWith("ui/web/");
  const crosses = ({ file, target, typeOnly }) => isWeb(file) ? !isWeb(target) && !typeOnly : isWeb(target);
  assert.deepEqual(offenders(crosses), []);
});

Deno.test("the product imports nothing that is there for tests, and the plug-in contract nothing at all", () => {
  assert.deepEqual(offenders(({ file, target }) => isForTests(target) || file === "drivers/driver.ts"), []);
});

Deno.test("every folder of the gateway is in a layer, and no file imports from a higher one", () => {
  assert.deepEqual([...SOURCES.keys()].filter((file) => top(file) === "gateway" && layer(file) < 0), []);
  assert.deepEqual(offenders(({ file, target }) => layer(target) > layer(file), WITHIN_GATEWAY), []);
});

Deno.test("a feature reaches one of another group only through its api.ts", () => {
  const isFeature = (path) => [SHARED_FEATURES, FEATURES].includes(layer(path));
  const goesPast = ({ file, target }) =>
    isFeature(file) && isFeature(target) && group(file) !== group(target) && basename(target) !== "api.ts";
  assert.deepEqual(offenders(goesPast, WITHIN_GATEWAY), []);
});

Deno.test("no cycle joins two folders of the gateway, or two groups", () => {
  assert.deepEqual(onCycles(dirname), []);
  assert.deepEqual(onCycles(group), []);
});
