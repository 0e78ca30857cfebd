import { cpuUsage } from "node:process";
import { customDriver } from "../../drivers/custom/driver.ts";
import { df1Driver } from "../../drivers/df1/driver.ts";
import { Loopback } from "../../drivers/loopback.ts";
import { startPlant } from "../support/plant.ts";
import { median } from "./spread.ts";
import { customLoopback, withFirstSequence } from "../support/protocols.ts";
import { siteOf } from "../support/site_of.ts";

const NATIVE = { driver: "df1", options: { model: "plc5", check: "bcc", status: false } };
const CUSTOM = { driver: "custom", options: { protocol: "ab-plc5" } };
const SIZES = Array.from({ length: 64 }, (_, n) => 8 * (n + 1));
const SCANS = 10;
const BLOCK_WORDS = 122;
const ROUNDS = 21;

function siteWith(driver, words) {
  const tags = { word: { address: "N7:0", count: words } };
  return { devices: { plc: { ...driver, line: "serial:///dev/ttyS9?baud=19200", scan: "fastest", tags } } };
}

/** The time of one scan of `words` words, from the native simulator on the simulated clock. */
async function scanMs(driver, words) {
  await using rig = await startPlant(siteWith(NATIVE, words));
  await rig.settle(rig.gateway.apply(await siteOf({ devices: {} })));
  await rig.clock.advance(10_000);
  const { plant, gateway, clock } = rig;
  for (let n = 0; n < words; n++) plant.set(`plc.word.${n}`, n * 37);
  const marks = [];
  plant.device("plc").onRead = ({ offset }) => offset === 0 && marks.push(clock.now());
  const { random } = Math;
  // Both start at one transaction number, since a byte 10 in it is sent twice.
  Math.random = () => 0.25;
  try {
    await rig.settle(gateway.apply(await siteOf(siteWith(driver, words))));
    await rig.until(() => marks.length > SCANS + 1, 60_000);
  } finally {
    Math.random = random;
  }
  if (rig.read(`plc.word.${words - 1}`).value !== (words - 1) * 37) throw new Error(`${driver.driver} read wrongly`);
  return (marks[SCANS + 1] - marks[1]) / SCANS;
}

/** Every size in turn, each cut into the largest blocks. */
const BLOCKS = SIZES.flatMap((words) =>
  Array.from({ length: Math.ceil(words / BLOCK_WORDS) }, (_, n) => (
    { area: "N7", offset: n * BLOCK_WORDS * 2, length: Math.min(BLOCK_WORDS, words - n * BLOCK_WORDS) * 2 }
  ))
);
const PASS = Array.from({ length: 40 }, () => BLOCKS).flat();

/** What the native simulator answers to one pass: an ACK and a reply for each read. */
async function recordAnswers() {
  const loop = withFirstSequence(0, () => new Loopback(df1Driver, NATIVE));
  loop.memory("N7:0", 1024).forEach((_, at, bytes) => bytes[at] = at * 37);
  for (const block of PASS) {
    await loop.link.read(loop.device.options, { ...loop.request, block, into: new Uint8Array(block.length) });
  }
  return loop.replies;
}

/** The CPU time of a driver alone for one read, with the answers played back at once. */
async function cpuUs({ driver, options }, answers) {
  let take;
  const port = {
    framing: "serial",
    charMs: 0,
    send() {},
    note() {},
    after: () => () => {},
    onBytes: (to) => take = to,
  };
  const link = withFirstSequence(0, () => driver.link(port, options));
  const { signal } = new AbortController();
  const image = new Uint8Array(BLOCK_WORDS * 2);
  const start = cpuUsage();
  for (const [n, block] of PASS.entries()) {
    const done = link.read(options, { signal, timeoutMs: 1000, block, into: image.subarray(0, block.length) });
    take(answers[2 * n]);
    take(answers[2 * n + 1]);
    const failure = await done;
    if (failure) throw new Error(failure.reason.en);
  }
  const { user, system } = cpuUsage(start);
  return (user + system) / PASS.length;
}

/** What reading a PLC-5 through a protocol file costs over the native driver. The targets are 0.45% and 1.2 times. */
export async function run() {
  const times = [];
  for (const words of SIZES) {
    times.push({ words, native: await scanMs(NATIVE, words), custom: await scanMs(CUSTOM, words) });
  }
  const extra = ({ native, custom }) => (custom / native - 1) * 100;
  const worst = times.reduce((worst, each) => extra(each) > extra(worst) ? each : worst);
  const answers = await recordAnswers();
  const contenders = [
    { driver: df1Driver, options: new Loopback(df1Driver, NATIVE).device.options, us: [] },
    { driver: customDriver, options: customLoopback("ab-plc5").device.options, us: [] },
  ];
  for (let round = 0; round < ROUNDS; round++) for (const each of contenders) each.us.push(await cpuUs(each, answers));
  const [nativeUs, customUs] = contenders.map(({ us }) => median(us));
  return [
    ...[times[0], times.at(-1)].map(({ words, native, custom }) =>
      `${words} words at 19,200 baud (simulated clock): df1 ${native.toFixed(2)} ms, ab-plc5 ${custom.toFixed(2)} ms`
    ),
    `the most that ab-plc5 takes longer, of 8, 16, ... 512 words: ${extra(worst).toFixed(3)}% at ${worst.words}`,
    `CPU of the driver alone for one read, unpaced (median of ${ROUNDS} interleaved rounds): ` +
    `df1 ${nativeUs.toFixed(2)} us, ab-plc5 ${customUs.toFixed(2)} us, ${(customUs / nativeUs).toFixed(2)} times`,
  ];
}
