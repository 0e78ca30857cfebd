import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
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

/** Every relative import of the product's source. Tests, and the `test_` files that serve them, may import anything. */
const IMPORTS = globSync(`{${Object.keys(ALLOWED)}}/**/*.{ts,tsx}`, { cwd: ROOT })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => !isForTests(file))
  .flatMap((file) => {
    const pattern = /(?:^(?:import|export) (type )?(?:[^;"]*? from )?|\bimport\()"(\.[^"]+)"/gm;
    return [...readFileSync(ROOT + file, "utf8").matchAll(pattern)]
      .map(([, type, path]) => ({ file, target: join(dirname(file), path), typeOnly: Boolean(type) }));
  });

function isForTests(file) {
  return /_test\.tsx?$|\/test_[^/]+$/.test(file);
}

const offenders = (offends) => IMPORTS.filter(offends).map(({ file, target }) => `${file} imports ${target}`);
const top = (path) => path.split("/")[0];

Deno.test("imports run one way: ui, gateway, then drivers and data", () => {
  assert.ok(IMPORTS.some(({ file, target }) => file === "gateway/gateway.ts" && target === "data/store.ts"));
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
