// From a change in one PLC to the write in another, on one gateway and across the ring. Then a thousand busy links.
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { noLab } from "../lab/lab.ts";
import { startWaterLab } from "../lab/water_lab.ts";
import { playSite } from "../support/played_site.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { modbusDevice } from "../support/watched_plant.ts";
import { measure, startPlayer, startPolledSite } from "./polled_site.ts";
import { percentilesOf } from "./spread.ts";

const CHANGES = 200;
const LINKS = 1000;
const SECONDS = 60;

/** Changes a level at random moments. Both times end as the write reaches the other PLC's memory. */
async function changes(plant, { from, to, reader }) {
  const [source, target] = [from, to].map((tag) => plant.device(tag.split(".")[0]));
  const [random, whole, afterRead] = [seededRandom("links"), [], []];
  for (let change = 1; change <= CHANGES; change++) {
    await sleep(110 + random() * 100);
    const [level, changedMs] = [1 + change / 100, performance.now()];
    let readMs;
    // A standby probes the PLC too.
    source.onRead = () => source.caller === reader && (readMs ??= performance.now());
    const count = target.writeCount;
    plant.set(from, level);
    await waitFor(() => target.writeCount > count);
    const { atMs } = target.writes.at(-1);
    whole.push(atMs - changedMs);
    afterRead.push(atMs - readMs);
  }
  return `${percentilesOf(whole)}; from the read that saw it, ${percentilesOf(afterRead)}`;
}

async function oneGateway() {
  const level = { address: "holding:0", scale: 0.001 };
  const devices = {
    res: await modbusDevice({ level }),
    ps: await modbusDevice({ level: { ...level, writable: true } }),
  };
  const site = { devices, links: { level: { from: "res.level", to: "ps.level", on_bad: "hold" } } };
  using folder = scratchFolder();
  await using plant = await playSite(site);
  await using gateway = await runGateway(folder.write("site.yaml", site));
  await waitFor(async () => (await gateway.api("/api/control")).links[0].state === "following");
  return `one gateway, 100 ms scan (goal 120 ms): ${await changes(plant, { from: "res.level", to: "ps.level" })}`;
}

async function acrossRing() {
  await using lab = await startWaterLab({
    valley: { links: { level: { from: "far.unit1.level", to: "unit2.level", on_bad: 0 } } },
  });

  await waitFor(() => lab.plant.get("unit2.level") === 2);
  const [hill, valley, from] = [await lab.activeOf("hill"), await lab.activeOf("valley"), new Date().toISOString()];
  const tags = { from: "unit1.level", to: "unit2.level", reader: hill.node };
  const lines = [`across the ring, pair to pair (goal 150 ms): ${await changes(lab.plant, tags)}`];
  // Both PLCs are read on A, and a cut there would add their own change of line.
  await lab.fail(`cable.${hill.node}.b`);
  lines.push(`the same with a medium cut: ${await changes(lab.plant, tags)}`);
  const { samples } = await valley.api(`/api/history?tag=far.unit1.level&from=${from}`);
  return [
    ...lines,
    `${samples.filter(({ quality }) => quality !== "good").length} of its ${samples.length} samples were not good`,
  ];
}

/** The sources change at every read, so each link writes at each scan. */
async function thousand(targets) {
  const devices = 10;
  await using player = await startPlayer({ devices, values: LINKS / devices });
  const more = {};
  for (let n = 0; n < targets; n++) {
    more[`t${n}`] = await modbusDevice({ w: { address: "holding:0", count: LINKS / targets, writable: true } }, "1s");
  }
  await using plant = await playSite({ devices: more });
  const links = Object.fromEntries(Array.from({ length: LINKS }, (_, n) => [
    `l${n}`,
    {
      from: `d${n % devices}.r.${Math.floor(n / devices)}`,
      to: `t${n % targets}.w.${Math.floor(n / targets)}`,
      on_bad: "hold",
    },
  ]));
  await using site = await startPolledSite({ devices, registers: LINKS / devices, player, more, site: { links } });
  await sleep(5000);
  await player.longestMs();
  const written = () => plant.devices.reduce((sum, { writeCount }) => sum + writeCount, 0);
  const before = written();
  const { cpu, residentMB, skippedScans } = await measure(site.gateway, { seconds: SECONDS });
  const entries = await site.gateway.api(
    "/api/journal?kind=write,link&limit=1000&from=" + new Date(Date.now() - SECONDS * 1000).toISOString(),
  );
  return `${LINKS} links to ${targets} PLCs, 1 s scan: ${
    Math.round((written() - before) / SECONDS)
  } writes a second, ` +
    `${skippedScans} scans skipped, longest between two scans ${await player.longestMs()} ms, ` +
    `${(cpu * 100).toFixed(1)}% and ${Math.round(residentMB)} MB, ${entries.length} journal entries in ${SECONDS} s`;
}

export async function run() {
  const lines = [await oneGateway(), ...noLab ? [`no figure from the lab: ${noLab}`] : await acrossRing()];
  return [...lines, await thousand(10), await thousand(1)];
}
