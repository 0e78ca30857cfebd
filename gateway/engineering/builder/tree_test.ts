import assert from "node:assert/strict";
import { SHIPPED_PROTOCOLS } from "../../../drivers/custom/shipped.ts";
import { protocolOf } from "../../../tests/support/protocols.ts";
import { pathFinder, treeOf, writeTree } from "./tree.ts";

const TEXT = `# The scale
protocol: scale # its name
ports:
  weight: {}
read:
  request:
    - &head { kind: constant, hex: 02 } # STX
    # From page 12
    - station
  reply: [*head, data]
`;

function changed(text, change) {
  const tree = treeOf(text);
  change(tree);
  const written = writeTree(text, tree);
  assert.deepEqual(treeOf(written), tree);
  return written;
}

Deno.test("a change leaves every other line of a shipped protocol as it was", () => {
  for (const text of Object.values(SHIPPED_PROTOCOLS)) {
    const written = changed(text, (tree) => tree.protocol = "mine");
    assert.equal(protocolOf(written).option, protocolOf(text.replace(/^protocol: .*/m, "protocol: mine")).option);
    assert.deepEqual(written.match(/#.*/g), text.match(/#.*/g));
  }
});

Deno.test("a field that moves or changes keeps its comment", () => {
  const moved = changed(TEXT, (tree) => tree.read[0].request.reverse());
  assert.match(moved, /# From page 12\n {4}- station\n {4}- &head { kind: constant, hex: 02 } # STX/);
  const edited = changed(TEXT, (tree) => tree.read[0].request[0].hex = "03");
  assert.match(edited, /hex: 03 } # STX/);
  assert.match(edited, /^# The scale\nprotocol: scale # its name/);
});

Deno.test("new values are written so that they read back the same", () => {
  changed(TEXT, (tree) => {
    tree.read[0].request.shift();
    tree.description = "[ a ] b: [ c ]";
    tree.read.push({
      ports: ["weight"],
      request: ["null", " a, b: #", "{"].map((text) => ({ kind: "constant", text })),
    });
    tree.ports = { net: { code: "010" }, ...tree.ports };
  });
});

Deno.test("a line and column lead to the field that stands there", () => {
  assert.deepEqual(pathFinder(TEXT)(9, 7), ["read", 0, "request", 1]);
  assert.deepEqual(pathFinder(TEXT)(10, 3), ["read", 0, "reply"]);
});
