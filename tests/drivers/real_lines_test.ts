/** Lost links again, on this machine's own ptys and sockets. */
import assert from "node:assert/strict";
import { freePort } from "../support/site_of.ts";
import { notLinux, testUnless } from "../support/skip.ts";
import { CASES, isSerial, nthValue, startDevice } from "./cases.ts";

const MAIN = CASES.filter(({ main }) => main);

/** Waits for a new value to come through after each fault. */
async function survive(each, { line, faults }) {
  await using rig = await startDevice(each, { line, scan: "20ms", timeout: "300ms" }, { real: true });
  await rig.allTrue();
  for (const [n, fault] of faults.entries()) {
    const { opens } = rig.gateway.lines()[0].counters;
    await fault(rig.plant.line("d"), rig);
    rig.plant.set("d.a", nthValue(rig.plant.tag("d.a"), n + 1));
    await rig.until(() => rig.gateway.lines()[0].counters.opens > opens);
    await rig.allTrue();
  }
  if (!each.readOnly) assert.equal((await rig.write("d.a", 7)).outcome, "done");
}

const replug = (reason) => async (line, { until, read }) => {
  await line.unplug();
  await until(() => reason.test(read("d.a").reason));
  await line.plug();
};
const halfOpen = (line) => line.halfOpen();
const hangUp = (line) => line.hangUp();

/** The drivers run side by side, since they mostly wait. */
async function surviveAll(cases, setupOf) {
  const results = await Promise.allSettled(cases.map(async (each, n) => survive(each, await setupOf(each, n))));
  assert.deepEqual(results.flatMap(({ reason }, n) => reason ? [`${cases[n].name}: ${reason.stack}`] : []), []);
}

testUnless(notLinux, "every serial driver goes on after its tty is removed and made again", async () => {
  const folder = await Deno.makeTempDir();
  const faults = [replug(/no such port/), replug(/no such port/)];
  await surviveAll(MAIN.filter(isSerial), (_, n) => ({ line: `serial://${folder}/tty${n}?baud=115200`, faults }));
  await Deno.remove(folder);
});

Deno.test("every driver goes on after a half-open connection, a hang-up, and a restart of the far end", async () => {
  await surviveAll(MAIN, async (each, n) => ({
    line: `${isSerial(each) ? "serial+tcp" : "tcp"}://${hostOf(n)}:${await freePort()}`,
    faults: [halfOpen, hangUp, replug(/refused/)],
  }));
});

Deno.test("a unit that dials in again replaces its dead connection, with every driver", async () => {
  await surviveAll(MAIN, async (_, n) => ({
    line: `listen://${hostOf(n)}:${await freePort()}`,
    faults: [halfOpen, hangUp, replug(/dial in/)],
  }));
});

/** An address of its own keeps a line's port from being taken by an outgoing connection while it is closed. */
function hostOf(n) {
  return notLinux ? "127.0.0.1" : `127.0.3.${n + 1}`;
}
