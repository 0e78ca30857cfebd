import assert from "node:assert/strict";
import { testUnless } from "../support/skip.ts";
import { reads } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { noLab } from "./lab.ts";
import { startWaterLab } from "./water_lab.ts";

const TURN_MS = 4000;
const TURNS = 48;

/** The pumps take turns, each time with a schedule and a number of its own. */
function rotation() {
  const firstMs = Date.now() + TURN_MS;
  return Object.fromEntries(Array.from({ length: TURNS }, (_, turn) => [`turn${turn}`, {
    at: new Date(firstMs + turn * TURN_MS).toISOString().slice(11, 19),
    write: { "unit2.duty": turn + 1 },
  }]));
}

testUnless(noLab, "a reservoir's level runs a pump at another gateway, and duty rotates, whatever fails", async (t) => {
  const valley = {
    derived: { start: { memory: 0.5 }, call: "latch(far.unit1.level < derived.start, far.unit1.level > 4)" },
    links: {
      fill: { from: "derived.call", to: "unit2.run", on_bad: false },
      level: { from: "far.unit1.level", to: "unit2.level", on_bad: "hold" },
    },
    schedules: rotation(),
  };
  // Long enough that a loaded machine is not taken for a silent one.
  await using lab = await startWaterLab({ valley, reader: { stale_after: "6s" } });
  const { plant } = lab;
  const step = async (name, run) => assert.ok(await t.step(name, run), name);
  const values = (tag) => lab.writes(tag).map(({ value }) => value);
  const holds = (tag, value) => waitFor(() => plant.get(`unit2.${tag}`) === value, { what: `${tag} is ${value}` });
  async function levelIs(level, { pumps }) {
    plant.set("unit1.level", level);
    await holds("level", level);
    await holds("run", pumps);
  }
  function dutyRotates() {
    const before = values("duty").length;
    return waitFor(() => values("duty").length > before, { what: "the duty rotates" });
  }

  await step("the level starts and stops the pump, at a set point that an operator has changed", async () => {
    await (await lab.activeOf("valley")).api("/api/tags/derived.start", { method: "PUT", body: { value: 1 } });
    for (const [level, pumps] of [[0.9, true], [4.1, false], [0.8, true], [2, true]]) await levelIs(level, { pumps });
    assert.deepEqual(values("run"), [1, 0, 1]);
  });

  await step("a cut cable at either gateway does not stop it", async () => {
    for (const [site, side, level] of [["hill", "a", 2.1], ["valley", "b", 2.2]]) {
      const cable = `cable.${(await lab.activeOf(site)).node}.${side}`;
      await lab.fail(cable);
      await levelIs(level, { pumps: true });
      await dutyRotates();
      await lab.repair(cable);
      const active = await lab.activeOf(site);
      await waitFor(async () => (await active.api("/api/devices"))[0].lines[side].state === "up");
    }
    assert.deepEqual(values("run"), [1, 0, 1]);
  });

  await step("nor does a takeover at either, and the latch and the set point go on", async () => {
    for (const [site, level] of [["hill", 2.3], ["valley", 2.4]]) {
      const active = await lab.activeOf(site);
      await active.stop("SIGKILL");
      await levelIs(level, { pumps: true });
      await dutyRotates();
      await lab.start(active.node);
    }
    await reads(await lab.activeOf("valley"), "derived.start", 1);
    assert.deepEqual(values("run"), [1, 0, 1]);
  });

  await step("a dead level sensor stops the pump, and its return starts it again", async () => {
    plant.set("unit1.raw", 0);
    await holds("run", false);
    const { links } = await (await lab.activeOf("valley")).api("/api/control");
    assert.deepEqual([links.map(({ state }) => state), plant.get("unit2.level")], [["safe", "holding"], 2.4]);
    await levelIs(2.5, { pumps: true });
    await levelIs(4.2, { pumps: false });
    assert.deepEqual(values("run"), [1, 0, 1, 0, 1, 0]);
  });

  await step("every turn of duty was written once", () => {
    const turns = values("duty");
    assert.deepEqual(turns, turns.map((_, index) => turns[0] + index));
  });
});
