import assert from "node:assert/strict";
import { memoryStore } from "../tests/support/memory_store.ts";
import { siteOf } from "../tests/support/site_of.ts";
import { silentLog } from "./base/log.ts";
import { kindsThat } from "./core/journal.ts";
import { metric } from "./core/metrics.ts";
import { SimulatedClock } from "./engineering/simulation/simulated_clock.ts";
import { Gateway } from "./gateway.ts";

/** A feature that the rest of the gateway has never heard of: one device, with one tag and one command. */
function dial({ tags, clock }) {
  const id = tags.add({ name: "dial.setting", device: "dial", type: "uint16", writable: true }, clock.utc());
  const turn = (value) => {
    tags.set(id, value);
    tags.commit(clock.utc());
    return Promise.resolve({ outcome: "done" });
  };
  const device = {
    tagIds: () => [id],
    prepareWrite: (_, { value }) => ({ value, send: () => turn(value) }),
    commands: () => ["zero"],
    command: () => turn(0),
  };
  const renamings = [];
  return {
    renamings,
    kinds: { own: { dial: { shown: "audit", kept: true } } },
    source: {
      declared: false,
      names: () => ["dial"],
      device: (name) => name === "dial" ? device : undefined,
      views: () => [{ name: "dial", tags: {}, counters: {}, responseTimes: { boundsMs: [], counts: [] } }],
    },
    rename: (renaming) => void renamings.push(renaming),
    metrics: () => [metric("dial_setting", "Where the dial stands.", tags.number(id))],
    supportStatus: () => ({ dial: tags.value(id) }),
  };
}

class WithDial extends Gateway {
  dial = this.add(dial(this.core));
}

async function start() {
  const gateway = new WithDial({ clock: new SimulatedClock(), log: silentLog, ...memoryStore() });
  await gateway.apply(await siteOf({ derived: { twice: "2 * system.alarms.active" } }));
  return Object.assign(gateway, { [Symbol.asyncDispose]: () => gateway.close() });
}

Deno.test("one line in the root gives a feature's source its writes and commands, each in the journal", async () => {
  await using gateway = await start();
  const setting = () => gateway.tags.value(gateway.tagIds("dial")[0]);
  assert.deepEqual(gateway.devices().map(({ name }) => name), ["dial"]);
  assert.deepEqual([await gateway.write({ tag: "dial.setting", value: 7, user: "kim" }), setting()], [
    { outcome: "done" },
    7,
  ]);
  assert.equal((await gateway.command({ device: "dial", name: "zer", user: "kim" })).errorCode, "core.noCommand");
  assert.equal((await gateway.command({ device: "dial.x", name: "zero", user: "kim" })).errorCode, "core.noDevice");
  await gateway.command({ device: "dial", name: "zero", user: "kim" });
  assert.equal(setting(), 0);
  const entries = await gateway.journal.entries({ kinds: ["write", "command"], limit: 9 });
  assert.deepEqual(entries.map(({ kind, data }) => [kind, data.outcome]).reverse(), [
    ["write", undefined],
    ["write", "done"],
    ["command", undefined],
    ["command", "done"],
  ]);
  assert.equal((await gateway.write({ tag: "derived.twice", value: 1, user: "kim" })).errorCode, "core.workedOut");
});

Deno.test("the same line gives it renames, metrics, journal kinds and a place in the support bundle", async () => {
  await using gateway = await start();
  await gateway.write({ tag: "dial.setting", value: 7, user: "kim" });
  const renaming = { renames: [{ from: "dial", to: "knob" }], user: "kim", timeMs: 1 };
  await gateway.rename(renaming);
  assert.deepEqual(gateway.dial.renamings, [renaming]);
  assert.deepEqual((await gateway.metrics()).find(({ name }) => name === "dial_setting").points, [{ value: 7 }]);
  assert.ok(kindsThat(gateway.journalKinds(), ({ kept }) => kept).includes("dial"));
  assert.equal((await gateway.supportStatus()).dial, 7);
});
