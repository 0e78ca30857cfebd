import { setTimeout as pause } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";
import { backToLineA, bothLinesGood, flawsOf, samplesSince } from "../support/watch.ts";
import { spreadOf } from "./spread.ts";

const FAULTS = 20;
const FLAP_MS = 200;

/** Runs `trial` on a gateway that has one device on two sockets and one on two ptys, and gives a line for each. */
async function onBothKinds(mode, trial) {
  using folder = scratchFolder();
  const device = (a, b) => ({
    driver: "modbus",
    lines: { a, b },
    line_mode: mode,
    scan: "100ms",
    timeout: "100ms",
    tags: { clock: { address: "holding:0", type: "uint32" } },
  });
  const devices = {
    tcp: device(`tcp://127.0.0.1:${await freePort()}`, `tcp://127.0.0.2:${await freePort()}`),
    serial: device(...["a", "b"].map((side) => `serial://${folder.path}/${side}?baud=115200`)),
  };
  const names = Object.keys(devices);
  await using plant = await playSite({ devices });
  for (const name of names) plant.device(name).onRead = () => plant.set(`${name}.clock`, Math.floor(performance.now()));
  await using gateway = await runGateway(folder.write("site.yaml", { devices }));
  await bothLinesGood(gateway);
  const fromMs = Date.now();
  const cut = (side, cut) => names.forEach((name) => plant.line(name, side).inject({ cut }));
  const describe = await trial({ gateway, cut });
  return await Promise.all(names.map(async (name) => {
    const samples = await samplesSince(gateway, { tag: `${name}.clock`, fromMs });
    const times = samples.map(({ time }) => Date.parse(time));
    const result = await describe({ name, times });
    return `${mode}, ${name}: ${result}; ${flawsOf(samples).length} of ${samples.length} samples not good or older`;
  }));
}

function longestGap(times, { fromMs = 0, toMs = Infinity } = {}) {
  return Math.max(
    ...times.map((ms, index) => index > 0 && ms > fromMs && times[index - 1] < toMs ? ms - times[index - 1] : 0),
  );
}

async function silences({ gateway, cut }) {
  const random = seededRandom(1);
  const spans = [];
  for (let fault = 0; fault < FAULTS; fault++) {
    await pause(300 + random() * 100);
    const fromMs = Date.now();
    cut("a", true);
    await pause(800);
    spans.push({ fromMs, toMs: Date.now() });
    cut("a", false);
    await backToLineA(gateway);
    await bothLinesGood(gateway);
  }
  return ({ times }) =>
    `longest gap in each of ${FAULTS} silences: ${spreadOf(spans.map((span) => longestGap(times, span)))}`;
}

const flapping = (side, forMs) => async ({ gateway, cut }) => {
  await pause(500);
  for (let flap = 0; flap < forMs / FLAP_MS; flap++) {
    cut(side, flap % 2 === 0);
    await pause(FLAP_MS);
  }
  return async ({ name, times }) => {
    const entries = await gateway.api(`/api/journal?kind=line&key=${name}`);
    const switches = entries.filter(({ data }) => data.event === "switched").length;
    return `line ${side.toUpperCase()} flaps every ${FLAP_MS} ms for ${forMs / 1000} s: ` +
      `switches ${switches}, longest gap ${longestGap(times)} ms`;
  };
};

/** What the loss of a line costs at a 100 ms scan and timeout. Targets: 150 ms in parallel, 220 ms and a round trip in standby. */
export async function run() {
  return [
    ...await onBothKinds("parallel", silences),
    ...await onBothKinds("standby", silences),
    ...await onBothKinds("standby", flapping("a", 60_000)),
    ...await onBothKinds("standby", flapping("b", 20_000)),
  ];
}
