import assert from "node:assert/strict";
import { MEDIUM_FAULTS } from "../../gateway/engineering/simulation/medium.ts";
import { playSite } from "../support/played_site.ts";
import { notLinux, testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { bothLinesGood, flawsOf, samplesSince } from "../support/watch.ts";

/** Each has a device and two ptys of its own, so that all run at once. */
const TRIALS = Object.keys(MEDIUM_FAULTS).flatMap((fault) => [
  ...["toDevices", "toHost", undefined].map((direction) => ({ fault, direction, side: "a" })),
  { fault, side: "b" },
]).map((trial) => ({
  ...trial,
  name: `${trial.fault.replaceAll(" ", "-")}_${trial.direction ?? "both"}_${trial.side}`,
}));

testUnless(
  notLinux,
  "on two ptys each of the seven faults, either way or both, moves a device only off line A",
  async () => {
    using folder = scratchFolder();
    const devices = Object.fromEntries(TRIALS.map(({ name }) => [name, {
      driver: "modbus",
      lines: Object.fromEntries(
        ["a", "b"].map((side) => [side, `serial://${folder.path}/${name}.${side}?baud=115200`]),
      ),
      scan: "200ms",
      timeout: "500ms",
      probe: "300ms",
      tags: { clock: { address: "holding:0", type: "uint32" } },
    }]));
    await using plant = await playSite({ devices });
    for (const { name } of TRIALS) {
      plant.device(name).onRead = () => plant.set(`${name}.clock`, Math.floor(performance.now()));
    }
    await using gateway = await runGateway(folder.write("site.yaml", { devices }));
    await bothLinesGood(gateway);
    const fromMs = Date.now();
    for (const { name, fault, direction, side } of TRIALS) {
      plant.line(name, side).inject(
        MEDIUM_FAULTS[fault],
        direction,
      );
    }

    let waiting = TRIALS;
    await waitFor(async () => {
      const views = await gateway.api("/api/devices");
      waiting = waiting.filter(({ name, side }) => {
        const { line, lines } = views.find((view) => view.name === name);
        return line === side || lines[side].health === "good";
      });
      return waiting.length === 0;
    }).catch(() => assert.fail(`not noticed: ${waiting.map(({ name }) => name).join(", ")}`));

    for (const line of plant.lines) line.heal();
    await bothLinesGood(gateway);
    const flaws = await Promise.all(
      TRIALS.map(async ({ name }) =>
        flawsOf(await samplesSince(gateway, { tag: `${name}.clock`, fromMs })).map((flaw) => `${name}: ${flaw}`)
      ),
    );
    assert.deepEqual(flaws.flat(), []);
    const moved = (await gateway.api("/api/journal?kind=line&limit=100")).map(({ key }) => key);
    assert.deepEqual(moved.sort(), TRIALS.filter(({ side }) => side === "a").map(({ name }) => name).sort());
  },
);
