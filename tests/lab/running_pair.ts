import assert from "node:assert/strict";
import { waitFor } from "../support/wait.ts";
import { backToLineA } from "../support/watch.ts";
import { startLab } from "./lab.ts";
import { startWriteStream } from "./write_stream.ts";

/** Long enough that a loaded machine is not taken for a fault. */
export const TIMINGS = { heartbeat: "50ms", takeover: "800ms" };
const UNITS = ["unit1", "unit2"];

/** Waits until one node is active and reads every line, and neither sees a fault. Gives north's view. */
export async function settled({ north, south }) {
  const isWell = ({ role, peer, faults, checking, lines, node, replication }) =>
    [role, peer.role].sort().join() === "active,standby" && peer.heard && !checking && faults.length === 0 &&
    replication.path && lines.every(({ seen }) =>
      seen[node] === "up" || (role === "standby" && seen[node] === "unknown")
    );
  let views;
  const look = () => Promise.all([north, south].map((node) => node.api("/api/redundancy")));
  await waitFor(async () => (views = await look()).every(isWell)).catch((cause) => {
    throw new Error(`the pair does not come to rest: ${JSON.stringify(views)}`, { cause });
  });
  return views[0];
}

/** Has the pair settle with north active. */
export async function atRest(nodes) {
  if ((await settled(nodes)).role === "active") return;
  // Just after a freeze, a node takes no order.
  const answer = await waitFor(async () => {
    const answer = await nodes.north.api("/api/redundancy/switchover", { body: {} });
    return answer.errorCode !== "deadline.frozen" && answer;
  });
  assert.equal(answer.outcome, "done", answer.error);
  assert.equal((await settled(nodes)).role, "active");
}

/** Both nodes in the lab, north active, under a stream of writes, for `await using`. It takes the lab's options. */
export async function startRunningPair({ device, pair, ...options } = {}) {
  await using cleanUp = new AsyncDisposableStack();
  const lab = cleanUp.use(
    await startLab({
      ...options,
      device: () => ({ timeout: "400ms", ...structuredClone(device) }),
      pair: { ...TIMINGS, ...pair },
    }),
  );
  const [north, south] = await Promise.all([lab.start("north"), lab.start("south")]);
  const nodes = { north, south };
  await atRest(nodes);
  const writes = cleanUp.use(startWriteStream(lab, { nodes, units: UNITS }));
  const kept = cleanUp.move();

  /** Beyond the lab's own: `kill.north`, `freeze.north`, and `adapter.north` for its serial adapter. */
  function act(fault, { mend }) {
    const [kind, name] = fault.split(".");
    if (kind === "kill") return mend ? lab.start(name).then((node) => nodes[name] = node) : nodes[name].stop("SIGKILL");
    if (kind === "freeze") return nodes[name].signal(mend ? "SIGCONT" : "SIGSTOP");
    if (kind === "adapter") return lab.plant.line("unit1").nodeEntrances.get(name)[mend ? "open" : "close"]();
    return mend ? lab.repair(fault) : lab.fail(fault);
  }

  /** Acknowledges every alarm until there is none, and gives their sources. */
  async function takeAlarms() {
    const sources = new Set();
    await waitFor(async () => {
      // The alarm of a freeze stays for a minute, and has tests of its own.
      const alarms = (await nodes.north.api("/api/alarms")).filter(({ id }) => id !== "system.process:frozen");
      for (const { id, source, acknowledged } of alarms) {
        sources.add(source);
        if (!acknowledged) await nodes.north.api(`/api/alarms/${encodeURIComponent(id)}/ack`, { body: {} });
      }
      return alarms.length === 0;
    }, { what: "every alarm clears" });
    return [...sources].sort();
  }

  /** Gives the elements that a node names, once there is one for each of `names`. */
  async function diagnosed(node, { names, orAlternatives }) {
    let faults;
    const meant = (name) =>
      faults.some(({ element, alternatives }) => element === name || (orAlternatives && alternatives.includes(name)));
    await waitFor(async () => {
      const view = await nodes[node].api("/api/redundancy");
      faults = view.faults;
      return view.role === "active" && !view.checking && faults.length === names.length && names.every(meant);
    }).catch((cause) => {
      throw new Error(`${node} should be active and name ${names}, and has ${JSON.stringify(faults)}`, { cause });
    });
    return faults.map(({ element }) => element);
  }

  async function play({ faults, active = "north", names, orAlternatives, reaches, meanwhile }) {
    if (!options.kind?.match(/rs485|server/)) await backToLineA(nodes.north);
    await writes.flowsFrom("north");
    await writes.turns();
    await Promise.all(faults.map((fault) => act(fault, { mend: false })));
    const named = await diagnosed(active, { names, orAlternatives });
    await writes.flowsFrom(active, reaches);
    await meanwhile?.();
    await Promise.all(faults.map((fault) => act(fault, { mend: true })));
    await waitFor(async () => (await nodes[active].api("/api/redundancy")).faults.length === 0, { what: "it clears" });
    await writes.flowsFrom(active);
    assert.deepEqual((await writes.turns()).join().replace(/^north,south$/, "south"), active, "who wrote, in turn");
    await atRest(nodes);
    assert.deepEqual(await takeAlarms(), named.sort(), "the alarms that were raised");
  }

  await takeAlarms();
  return {
    lab,
    nodes,
    writes,
    diagnosed,
    /**
     * Brings `faults` about, and mends them. `active` must then name `names` and nothing else, and take over the
     * writes to the units that it `reaches`; nothing else may have raised an alarm, and all must clear.
     */
    async play(scenario) {
      const from = Object.values(nodes).map(({ stderr }) => stderr.length);
      await play(scenario).catch((cause) => {
        const logs = Object.entries(nodes).map(([name, { stderr }], at) => `${name}:\n${stderr.slice(from[at])}`);
        throw new Error(`${cause.message}\n${logs.join("")}`, { cause });
      });
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}

/** Plays scenarios by name as the steps of a test. One that fails leaves the pair broken, so it is the last. */
export async function playSteps(test, { pair, scenarios }) {
  for (const [name, scenario] of Object.entries(scenarios)) {
    if (!await test.step(name, () => typeof scenario === "function" ? scenario() : pair.play(scenario))) return;
  }
}
