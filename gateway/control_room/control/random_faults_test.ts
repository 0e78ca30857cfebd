import assert from "node:assert/strict";
import { MINUTE, SECOND, startWorks } from "./test_plant.ts";

const SEEDS = Number(Deno.env.get("TWINLINE_SEEDS") ?? 12);
const FAULTS = 40;
const TIMES = 24;
const GAP_S = 20;

/** Each time has a number of its own to write, and every other one fires a pulse too. */
const schedules = Object.fromEntries(Array.from({ length: TIMES }, (_, n) => [`s${n}`, {
  at: new Date((n + 1) * GAP_S * SECOND).toISOString().slice(11, 19),
  catch_up: "15s",
  write: { "ps.speed": n + 1, ...n % 2 === 0 && { "ps.stop": true } },
}]));
const SITE = { schedules, links: { go: { from: "res.call", to: "ps.start", on_bad: "hold" } } };

const KINDS = {
  takeover: (works) => works.takeOver({ gapMs: works.random() * 2 * SECOND }),
  crash: (works) => works.crash(() => works.wait(works.random() * 5 * SECOND)),
  async switchover(works) {
    const [old, other] = [works.active(), works.standby()];
    works.give({ [old.name]: "standby" });
    await works.wait(20);
    works.give({ [other.name]: "active" });
  },
  step: (works) => works.clock.step((works.random() - 0.6) * MINUTE),
  skew: (works) => works.standby().offsetMs = Math.round((works.random() - 0.5) * 30 * SECOND),
  async "hung disk, then death"(works) {
    works.hang(works.active());
    await untilWrite(works);
    await works.takeOver();
  },
  async "cut cable"(works) {
    works.plant.line("ps").inject({ cut: true }, works.random() < 0.5 ? "toHost" : undefined);
    await works.wait(works.random() * 4 * SECOND);
    works.plant.line("ps").heal();
  },
};

/** The worst moments are those just before and after a write. */
async function untilWrite(works) {
  const count = works.writes.length;
  const toNextMs = GAP_S * SECOND - (works.clock.utc() + works.active().offsetMs) % (GAP_S * SECOND);
  if (works.random() < 0.3) return await works.wait(toNextMs + works.random() * 250);
  await works.until(() => works.writes.length > count, toNextMs + SECOND).catch(() => {});
  await works.wait(works.random() < 0.5 ? 0 : works.random() * SECOND);
}

for (let seed = 1; seed <= SEEDS; seed++) {
  Deno.test(`seed ${seed}: through crashes, takeovers and clock steps no schedule runs twice, and no pulse stays on`, async () => {
    await using works = await startWorks(SITE, { seed, scan: "250ms" });
    const { plant, random } = works;
    plant.device("ps").delayMs = 20;
    const [log, names] = [[], Object.keys(KINDS)];
    let edges = 0;
    for (let fault = 0; fault < FAULTS; fault++) {
      if (random() < 0.5) plant.set("res.call", !plant.get("res.call") && ++edges > 0);
      await untilWrite(works);
      log.push(names[Math.floor(random() * names.length)]);
      await KINDS[log.at(-1)](works);
      await works.until(() => !plant.get("ps.start") && !plant.get("ps.stop"), 8 * SECOND);
      await works.inSync();
    }
    const runs = works.wrote("ps.speed");
    const pulses = (tag) => works.wrote(tag).filter(Boolean).length;
    assert.deepEqual(runs, [...new Set(runs)], log.join());
    assert.ok(runs.length >= 8, `only ${runs.length} runs`);
    const stops = (await works.entries("write")).filter(({ key, data }) =>
      key === "ps.stop" && data.value && data.outcome === "done"
    );
    assert.equal(new Set(stops.map(({ user }) => user)).size, stops.length);
    assert.ok(pulses("ps.stop") <= Math.min(TIMES / 2, runs.filter((n) => n % 2 === 1).length));
    assert.ok(pulses("ps.start") > 0 && pulses("ps.start") <= edges);
  });
}
