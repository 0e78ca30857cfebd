import { CLOCKS, onBus, percent } from "./serial_bus.ts";
import { median } from "./spread.ts";

/** `gapChars` is the silence that the protocol demands before each request. */
const PROTOCOLS = [
  { name: "Modbus RTU", gapChars: 3.5 },
  { name: "DF1 slc full duplex crc", gapChars: 0 },
  { name: "DF1 slc half duplex crc", gapChars: 0 },
  { name: "Cnet xgk", gapChars: 0 },
];

/** A busy machine wakes late, which costs a short run several points. */
const REAL_RUNS = 5;

/** The share of the time in which the wire carries a character or a demanded silence. */
function wireUse({ gapChars, ...bus }) {
  return onBus(bus, async ({ plant, clock, pass }) => {
    const line = plant.line("d1");
    const marks = [];
    for (const device of plant.devices) device.onRead = () => marks.push({ atMs: clock.now(), chars: line.chars });
    await pass(bus.real ? 2500 : 60_000);
    const [first, last] = [marks[0], marks.at(-1)];
    const chars = last.chars - first.chars + gapChars * (marks.length - 1);
    return chars * line.config.charMs / (last.atMs - first.atMs);
  });
}

/** How much of a 19,200 baud line scanning uses. The target is 95%. */
export async function run() {
  const lines = [];
  for (const protocol of PROTOCOLS) {
    for (const words of [10, 60]) {
      const shares = [];
      for (const { real, clockName } of CLOCKS) {
        const runs = [];
        while (runs.length < (real ? REAL_RUNS : 1)) runs.push(await wireUse({ ...protocol, words, real }));
        const spread = real ? `, median of ${REAL_RUNS}, least ${percent(Math.min(...runs))}` : "";
        shares.push(`${percent(median(runs))} (${clockName}${spread})`);
      }
      lines.push(`${protocol.name}, ${words} words a read at 19,200 baud: wire use ${shares.join(", ")}`);
    }
  }
  return lines;
}
