import assert from "node:assert/strict";
import { plain } from "../../../messages/message.ts";
import { adaptedDriver } from "./plugin_adapter.ts";
import { checkedPoint, loadDrivers } from "./plugins.ts";

const CLOSED = { kind: "no_connection", reason: { code: "line.closed", en: "closed", ko: "닫힘" } };
const WORD = { area: "T", offset: 0, type: "int16" };
const FRAME = Uint8Array.of(1);

const driverWith = (members) => adaptedDriver({ api: 1, name: "thermo", framings: ["tcp"], options: {}, ...members });
const moduleOf = (source) => ({ path: "thermo.js", url: `data:text/javascript,${encodeURIComponent(source)}` });

function portOf(failure) {
  const told = [];
  const send = (_frame, inWords) => (told.push(inWords), failure);
  return { framing: "tcp", charMs: 0, told, send, note: (_frame, _valid, inWords) => told.push(inWords) };
}

Deno.test("each string of a plug-in reaches the gateway as a message", () => {
  const spec = { kind: "boolean", help: "help" };
  const driver = driverWith({
    options: { fast: spec },
    parseOptions: () => ({ problem: "options" }),
    locate: (address) => address === "T0" ? { ...WORD, readOnly: "measured" } : { problem: "address" },
    following: () => ({ problem: "last" }),
    misfit: (_point, { bytes }) => bytes > 2 ? "too wide" : undefined,
    implied: () => [{ name: "a", address: "T0", description: "tag" }, { name: "b", address: "T1" }],
    commands: () => ({ stop: { description: "stop", args: { now: spec } } }),
  });
  const adaptedSpec = { kind: "boolean", help: plain("help") };
  assert.deepEqual(driver.options, { fast: adaptedSpec });
  assert.deepEqual(driver.parseOptions({}), { problem: plain("options") });
  assert.deepEqual(driver.locate("T0"), { ...WORD, readOnly: plain("measured") });
  assert.equal(driver.locate("T0").readOnly, driver.locate("T0").readOnly);
  assert.deepEqual(driver.locate("x"), { problem: plain("address") });
  assert.deepEqual(driver.following(WORD), { problem: plain("last") });
  assert.deepEqual([2, 4].map((bytes) => driver.misfit(WORD, { bytes })), [undefined, plain("too wide")]);
  assert.deepEqual(driver.implied().map(({ description }) => description), [plain("tag"), undefined]);
  assert.deepEqual(driver.commands(), { stop: { description: plain("stop"), args: { now: adaptedSpec } } });
  assert.deepEqual([driver.addressOf, driver.simulate], [undefined, undefined]);
});

Deno.test("a plug-in gets its points back as it gave them", async () => {
  const given = { ...WORD, readOnly: "measured", extra: 7 };
  const seen = [];
  const see = (point) => void seen.push(point);
  const link = () => ({ write: (_device, { point }) => see(point) });
  const driver = driverWith({ locate: () => given, addressOf: see, following: see, misfit: see, link });
  const point = structuredClone(driver.locate("T0"));
  for (const member of ["addressOf", "following", "misfit"]) driver[member](point);
  assert.equal(await driver.link(portOf()).write({}, { point }), undefined);
  assert.deepEqual(seen, [given, given, given, given]);
});

Deno.test("a port's failure is a string to the plug-in, and keeps its Korean when it is returned", async () => {
  const probed = (end) =>
    driverWith({ link: (port) => ({ probe: () => end(port.send(FRAME)) }) }).link(portOf(CLOSED)).probe();
  assert.deepEqual(await probed((failure) => failure), CLOSED);
  assert.deepEqual(await probed(({ kind, reason }) => Promise.resolve({ kind, reason })), CLOSED);
  const reworded = await probed((failure) => Object.assign(failure, { reason: `oven: ${failure.reason}` }));
  assert.deepEqual(reworded, { kind: "no_connection", reason: plain("oven: closed") });
  assert.equal(CLOSED.reason.en, "closed");
});

Deno.test("the monitor's words are made only when they are asked for, in a simulator too", () => {
  let made = 0;
  const inWords = () => `frame ${++made}`;
  const driver = driverWith({
    link: (port) => (port.send(FRAME, inWords), port.note(FRAME, true, inWords), port.send(FRAME), {}),
    simulate: (wire) => assert.equal(wire.send(FRAME, inWords).reason, "closed"),
  });
  const port = portOf(CLOSED);
  driver.link(port);
  driver.simulate(port);
  assert.equal(made, 0);
  assert.deepEqual(port.told.map((words) => words()), ["frame 1", "frame 2", "", "frame 3"].map(plain));
});

Deno.test("a plug-in may be made of frozen instances with getters and private fields", async () => {
  class Frozen {
    #words = "own";
    constructor(fields) {
      Object.freeze(Object.assign(this, fields));
    }
    get words() {
      return this.#words;
    }
  }
  class Point extends Frozen {
    get area() {
      return this.words;
    }
    get readOnly() {
      return this.words;
    }
  }
  class Refusal extends Frozen {
    get reason() {
      return this.words;
    }
  }
  class Link {
    #reads = 0;
    get gapMs() {
      return this.#reads;
    }
    read() {
      this.#reads++;
      return Promise.resolve(new Refusal({ kind: "refused", transient: true }));
    }
  }
  class Driver extends Frozen {
    #options = new Frozen();
    get name() {
      return this.words;
    }
    parseOptions() {
      return this.#options;
    }
    locate(_address, options) {
      assert.equal(options, this.#options);
      return new Point({ offset: 0, type: "int16" });
    }
    link() {
      return Object.freeze(new Link());
    }
  }
  const driver = adaptedDriver(new Driver({ options: Object.freeze({}) }));
  const { area, readOnly } = structuredClone(checkedPoint(driver.locate("T0", driver.parseOptions({}))));
  assert.deepEqual([driver.name, area, readOnly], ["own", "own", plain("own")]);
  const link = driver.link(portOf());
  const { kind, reason, transient } = await link.read();
  assert.deepEqual([kind, reason, transient, link.gapMs], ["refused", plain("own"), true, 1]);
});

Deno.test("junk is left for the gateway's guards, and odd words still make a message", async () => {
  const located = (junk) => checkedPoint(driverWith({ locate: () => junk }).locate("T0"));
  for (const junk of [undefined, null, "T0", 7]) assert.throws(() => located(junk), /neither a point nor a problem/);
  assert.throws(() => located({ ...WORD, offset: -1, readOnly: "measured" }), /no usable offset/);
  assert.deepEqual(located({ problem: 7 }), { problem: plain("7") });
  assert.deepEqual(located({ ...WORD, readOnly: true }).readOnly, plain("true"));
  assert.ok(!located({ ...WORD, readOnly: "" }).readOnly);

  const linkOf = (link) => driverWith({ link: () => link }).link(portOf());
  const probed = (junk) => linkOf({ probe: () => junk }).probe();
  for (const junk of [null, false, "no", 7]) assert.equal(await probed(junk), junk);
  assert.equal((await probed({ kind: "odd", reason: "why" })).kind, "odd");
  assert.equal((await probed({ kind: "timeout" })).reason.code, "plugin.noReason");
  assert.throws(() => linkOf({}).command(), /link.command is not a function/);
  assert.equal(linkOf(undefined), undefined);
});

Deno.test("a plug-in that is loaded again is the same driver, and one that fails says why in Korean too", async () => {
  const good = moduleOf(`export default {
    api: 1, name: "thermo", framings: ["tcp"], options: {}, parseOptions() {}, locate() {}, limits() {}, link() {},
  };`);
  const bad = moduleOf("export default 7;");
  const [first, second] = [await loadDrivers([good]), await loadDrivers([good, bad])];
  assert.equal(first.drivers.get("thermo").name, "thermo");
  assert.equal(second.drivers.get("thermo"), first.drivers.get("thermo"));
  const { en, ko } = second.faults.get(bad);
  assert.equal(en, "the plug-in thermo.js did not load: its default export is not a driver");
  assert.equal(ko, "플러그인 thermo.js 불러오기 실패: default export가 드라이버가 아님");
});
