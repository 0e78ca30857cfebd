import assert from "node:assert/strict";
import { parse } from "yaml";
import { editYaml } from "../editing/yaml_edit.ts";
import { scanListChanges } from "./save.ts";

const SITE = `site: s
devices:
  oven:
    driver: custom
    options: { protocol: tm4.yaml }
    lines: { a: "tcp://192.0.2.1:1", b: "tcp://192.0.2.2:1" }
    tags:
      top: { address: "temp:1", unit: C, alarm: { high: 200 } } # by the fan
      middle: temp:2
      bottom: temp:3
`;
const row = (name, keys) => ({ name, was: name, keys });
const OLD = {
  name: "oven",
  protocol: "tm4.yaml",
  station: "",
  tags: [
    row("top", { address: "temp:1", unit: "C" }),
    row("middle", { address: "temp:2" }),
    row("bottom", { address: "temp:3" }),
  ],
};

Deno.test("a changed scan list leaves alone what it does not show", () => {
  const tags = [
    { name: "fan", was: "top", keys: { address: "temp:1", unit: "" } },
    row("middle", { address: "temp:2", scan: "5s" }),
    { name: "door", keys: { address: "temp:4", count: "" } },
  ];
  const { renames, edits } = scanListChanges({ ...OLD, station: "2", tags }, OLD);
  assert.deepEqual(renames, [{ from: "oven.top", to: "oven.fan" }]);
  const text = editYaml(SITE.replace("top:", "fan:"), edits);
  assert.deepEqual(parse(text).devices.oven, {
    ...parse(SITE).devices.oven,
    options: { protocol: "tm4.yaml", station: 2 },
    tags: {
      fan: { address: "temp:1", alarm: { high: 200 } },
      middle: { address: "temp:2", scan: "5s" },
      door: { address: "temp:4" },
    },
  });
  assert.match(text, /# by the fan/);
  assert.deepEqual(scanListChanges(OLD, OLD), { renames: [], edits: [] });
});

Deno.test("two rows of one name are refused", () => {
  const tags = [...OLD.tags, { name: "top", keys: { address: "temp:4" } }];
  assert.throws(() => scanListChanges({ ...OLD, tags }, OLD), /needs a name of its own, and "top" is not one/);
});
