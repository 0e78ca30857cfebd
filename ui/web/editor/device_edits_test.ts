import assert from "node:assert/strict";
import { deviceEdits, sharedLineEdits } from "./device_edits.ts";

Deno.test("a form edits only the keys that were changed, and removes those that were emptied", () => {
  const before = { driver: "modbus", scan: "1s", options: { unit: "2" } };
  assert.deepEqual(
    deviceEdits("a", { before, keys: { ...before, scan: " 2s ", options: { unit: "" }, timeout: "" } }),
    [
      { path: ["devices", "a", "scan"], value: "2s" },
      { path: ["devices", "a", "options"], remove: true },
    ],
  );
});

Deno.test("a new speed goes to the other devices on the bus, and a move to another port does not", () => {
  const line = "serial:///dev/ttyUSB0";
  const devices = [{ name: "a", keys: { line } }, {
    name: "b",
    keys: { lines: { a: "serial:///dev/ttyUSB1", b: line } },
  }];
  const edits = (line) => sharedLineEdits(devices, { device: devices[0], keys: { line } });
  assert.deepEqual(edits(`${line}?baud=19200`), [{
    path: ["devices", "b", "lines", "b"],
    value: `${line}?baud=19200`,
  }]);
  assert.deepEqual(edits("serial:///dev/ttyUSB1?baud=300"), []);
});
