import assert from "node:assert/strict";
import { parseLineUrl } from "../../core/line/line_url.ts";
import { diagnose, MENDING_MS } from "./diagnose.ts";
import { layoutOf } from "./layout.ts";

const NORTH = { name: "north", a: "192.0.2.1", b: "198.51.100.1" };
const SOUTH = { name: "south", a: "192.0.2.2", b: "198.51.100.2" };

function layoutFor(urls, { node = "north", sync = true, single = false } = {}) {
  const devices = Object.entries(urls).map(([name, [a, b]]) => (
    { name, line: parseLineUrl(a), dual: b && { b: parseLineUrl(b) } }
  ));
  const nodes = [NORTH, SOUTH].map((each, n) => ({ ...each, sync: sync ? `203.0.113.${n + 1}` : undefined }));
  return layoutOf(devices, { node, pair: single ? undefined : { nodes } });
}

const ethernet = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [
    `unit${n + 1}`,
    [`tcp://192.0.2.11:${n + 1}`, `tcp://198.51.100.11:${n + 1}`],
  ]));

/** What the layout's first node knows when these have failed. A cut cable loses carrier, and a dead switch keeps it. */
function viewsOf(layout, { failed, standbyProbes = true }) {
  const works = (...elements) => !elements.some((element) => failed.includes(element));
  const pathWorks = (path) =>
    works("node.north", "node.south") &&
    (path === "sync" ? works("sync") : works(`switch.${path}`, `cable.north.${path}`, `cable.south.${path}`));
  const paths = Object.fromEntries(layout.paths.map((path) => [path, pathWorks(path) ? "up" : "down"]));
  return layout.nodes.map((node, index) =>
    index > 0 && !layout.paths.some(pathWorks) ? undefined : {
      paths,
      carrier: Object.fromEntries(
        layout.paths.map((path) => [path, works(path === "sync" ? path : `cable.${node}.${path}`)]),
      ),
      lines: layout.lines.map(({ device, side }) => {
        if (index > 0 && !standbyProbes) return "?";
        return works(`cable.${node}.${side}`, `switch.${side}`, `cable.${device}.${side}`, `device.${device}`)
          ? "u"
          : "d";
      }).join(""),
    }
  );
}

const brief = ({ faults }) => faults.map(({ element, alternatives }) => [element, ...alternatives].join(" or "));
const ALL_OF_NORTH = ["cable.north.a", "cable.north.b", "sync"];
const SPLIT = ["cable.north.a", "cable.south.b", "sync"];

/** Each has what fails, the node that is active afterwards, and its diagnosis where that is not what failed. */
const SCENARIOS = {
  "1: switch A off": [["switch.a"], "north"],
  "2: switch B off": [["switch.b"], "north"],
  "3: north killed": [["node.north"], "south"],
  "4: unit1 stops": [["device.unit1"], "north"],
  "5: north's A cable": [["cable.north.a"], "north"],
  "6: south's A cable": [["cable.south.a"], "north"],
  "7: unit1's A cable": [["cable.unit1.a"], "north"],
  "8: north's A and B cables": [["cable.north.a", "cable.north.b"], "south"],
  "9: sync cut": [["sync"], "north"],
  "10: all of north's cables": [ALL_OF_NORTH, "south", ["node.north"]],
  "10: all of north's cables, as north sees it": [ALL_OF_NORTH, "north", ["node.north"]],
  "11: south killed": [["node.south"], "north"],
  "12: north frozen": [["node.north"], "south"],
  "13: a split, as north sees it": [SPLIT, "north", ["node.south", "switch.a or cable.north.a"]],
  "13: a split, as south sees it": [SPLIT, "south", ["node.north", "switch.b or cable.south.b"]],
};

for (const [name, [failed, node, expected = failed]] of Object.entries(SCENARIOS)) {
  for (const sync of failed.join() === "sync" ? [true] : [true, false]) {
    Deno.test(`scenario ${name} is named, and clears after the repair, ${sync ? "with" : "without"} sync`, () => {
      const layout = layoutFor(ethernet(2), { node, sync });
      const before = diagnose(viewsOf(layout, { failed }), { layout });
      // With no sync, a node that has lost both of its cables is cut off.
      const named = before.faults.map(({ element }) => element);
      if (sync) assert.deepEqual(brief(before), expected);
      else assert.deepEqual(named, name.startsWith("8") ? ["node.north"] : expected.map((each) => each.split(" ")[0]));
      assert.deepEqual(diagnose(viewsOf(layout, { failed: [] }), { layout, before }), { faults: [], mending: {} });
    });
  }
}

Deno.test("with no sync and a standby that cannot probe, scenarios 1 to 5 give the element or list it", () => {
  for (const [failed, node] of Object.values(SCENARIOS).slice(0, 5)) {
    const layout = layoutFor(ethernet(2), { node, sync: false });
    const { faults } = diagnose(viewsOf(layout, { failed, standbyProbes: false }), { layout });
    assert.equal(faults.length, 1);
    assert.ok([faults[0].element, ...faults[0].alternatives].includes(failed[0]), failed[0]);
  }
});

const [up, allUp] = [(lines) => ({ lines, paths: {}, carrier: {} }), { a: "up", b: "up", sync: "up" }];
const heard = (lines, more) => ({ ...up(lines), paths: allUp, ...more });

Deno.test("a single node never names itself, and lists what it cannot tell apart", () => {
  const layout = layoutFor(ethernet(2), { single: true });
  assert.deepEqual(brief(diagnose([up("dudu")], { layout })), ["switch.a or cable.north.a"]);
  assert.deepEqual(brief(diagnose([up("uduu")], { layout })), ["cable.unit1.b"]);
  assert.deepEqual(brief(diagnose([up("uudd")], { layout })), ["device.unit2"]);
  assert.deepEqual(brief(diagnose([up("dddd")], { layout })), [
    "switch.a or cable.north.a",
    "switch.b or cable.north.b",
  ]);
  assert.deepEqual(diagnose([up("uxuu")], { layout }).faults, [{
    element: "cable.unit1.b",
    alternatives: [],
    sign: "damaged",
  }]);
});

Deno.test("a down whose whole route works is reported as itself", () => {
  const layout = layoutFor(ethernet(2));
  assert.deepEqual(brief(diagnose([heard("uuuu"), heard("duuu")], { layout })), ["line.south.unit1.a"]);
  assert.deepEqual(brief(diagnose([heard("uuuu"), heard("uuuu", { paths: { ...allUp, a: "down" } })], { layout })), [
    "path.a",
  ]);
});

Deno.test("a cable that keeps its carrier is named when nothing else can be at fault", () => {
  const layout = layoutFor(ethernet(2));
  const more = { paths: { ...allUp, a: "down" }, carrier: { a: true, b: true } };
  assert.deepEqual(brief(diagnose([heard("dudu", more), heard("uuuu", more)], { layout })), ["cable.north.a"]);
});

Deno.test("serial lines have ports and buses, and cross no switch", () => {
  const lines = ["serial:///dev/ttyA", "serial:///dev/ttyB"];
  const layout = layoutFor({ one: lines, two: lines, lone: ["serial:///dev/ttyC"] });
  const seen = (letters) => brief(diagnose([heard(letters), heard("?????")], { layout }));
  assert.deepEqual(seen("duduu"), ["bus.dev-ttyA or port.north.dev-ttyA"]);
  assert.deepEqual(seen("upupu"), ["port.north.dev-ttyB"]);
  assert.deepEqual(seen("duuuu"), ["cable.one.a"]);
  assert.deepEqual(seen("uuddu"), ["device.two"]);
  assert.deepEqual(seen("uuuud"), ["device.lone or bus.dev-ttyC or port.north.dev-ttyC"]);
});

Deno.test("a bus that works for the other node leaves the first one's port at fault, and a port that opens is well", () => {
  const layout = layoutFor({ one: ["serial:///dev/ttyA"], two: ["serial:///dev/ttyA"] });
  const then = (first, second) => {
    const before = diagnose(first.map((lines) => heard(lines)), { layout });
    return brief(diagnose(second.map((lines) => heard(lines)), { layout, before }));
  };
  assert.deepEqual(then(["dd", "??"], ["??", "uu"]), ["port.north.dev-ttyA"]);
  assert.deepEqual(then(["pp", "uu"], ["pp", "uu"]), ["port.north.dev-ttyA"]);
  assert.deepEqual(then(["pp", "uu"], ["??", "uu"]), []);
});

Deno.test("a fault stands behind a greater one, until something works through it", () => {
  const layout = layoutFor(ethernet(2));
  const before = diagnose(viewsOf(layout, { failed: ["cable.south.a"] }), { layout });
  const after = diagnose(viewsOf(layout, { failed: ["node.south"] }), { layout, before });
  assert.deepEqual(brief(after), ["node.south", "cable.south.a"]);
});

Deno.test("lines that are still down just after a repair get time to connect, and are then named", () => {
  const layout = layoutFor(ethernet(2));
  const broken = diagnose(viewsOf(layout, { failed: ["switch.a"] }), { layout });
  const views = viewsOf(layout, { failed: ["cable.unit2.a"] });
  const before = diagnose(views, { layout, before: broken, nowMs: 100 });
  assert.deepEqual(brief(before), []);
  assert.deepEqual(brief(diagnose(views, { layout, before, nowMs: 100 + MENDING_MS })), ["cable.unit2.a"]);
});

Deno.test("among 2,000 devices, a dead switch, a cut cable and 100 dead devices are each named once", () => {
  const layout = layoutFor(ethernet(2000));
  const failed = ["switch.a", "cable.south.b", ...Array.from({ length: 100 }, (_, n) => `device.unit${n * 7 + 1}`)];
  const { faults } = diagnose(viewsOf(layout, { failed }), { layout });
  assert.deepEqual(faults.map(({ element }) => element).sort(), failed.sort());
});
