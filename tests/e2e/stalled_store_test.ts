import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { JournalFile } from "../../data/journal/journal_file.ts";
import { oneDevice } from "../support/one_device.ts";
import { noSickDisk, sickDisk } from "../support/sick_disk.ts";
import { testUnless } from "../support/skip.ts";
import { AS_ADMIN, reads, served, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const STALLED = /disk hangs or is too slow: (.*?) has waited .* of \S+site\.yaml\.data/;
const QUERIES = [
  ...["journal?", "audit?", "alarms/history?", "history?tag=plc.level", "trend?tags=plc.level", "report?tags=plc.level"]
    .flatMap((query) => [query, `${query}&format=csv`]),
  "alarms/frequent",
];

const get = ({ url }, query) =>
  fetch(`${url}/api/${query}`, { headers: AS_ADMIN, signal: AbortSignal.timeout(30_000) });
const statusOf = (gateway, query) => get(gateway, query).then(async (answer) => (await answer.text(), answer.status));

/** A site with one device, on a disk that can be made sick. `part` is the start of the names of the sick files. */
async function rig({ part = "", ...site } = {}) {
  const rig = await oneDevice(site);
  const [disk, { start }] = [rig.use(sickDisk(rig.data + part)), rig];
  return Object.assign(rig, { disk, start: () => start({ env: disk.env }) });
}

const CASES = {
  async "queries get 503, an export breaks, and all work again afterwards"() {
    await using site = await rig({ history: false });
    mkdirSync(site.data);
    const file = new JournalFile(`${site.data}/site.sqlite`);
    file.append(Array.from({ length: 2000 }, () => ({ kind: "write", key: "plc.level", data: "x".repeat(20_000) })));
    file.close();
    const gateway = await site.start();
    const download = await get(gateway, "journal?format=csv");
    site.disk.hang();
    await gateway.prints(STALLED);
    for (const query of QUERIES) assert.equal(await statusOf(gateway, query), 503, query);
    await assert.rejects(download.text(), TypeError);
    site.disk.heal();
    await gateway.prints(/answers again/);
    for (const query of QUERIES) {
      assert.equal(await statusOf(gateway, `${query}${/^j/.test(query) ? "&key=a" : ""}`), 200, query);
    }
    assert.equal(gateway.stderr.split("\n").filter((line) => /warning: the disk hangs/.test(line)).length, 1);
  },

  async "a query that waits is given up, and SIGTERM ends the process with the reason"() {
    await using site = await rig();
    const gateway = await site.start();
    site.disk.hang({ reads: true });
    assert.equal(await statusOf(gateway, "journal?q=level"), 503);
    gateway.signal("SIGTERM");
    await waitFor(() => gateway.ended, { timeoutMs: 40_000 });
    assert.equal(await gateway.exited, 1);
    assert.match(gateway.stderr, /stopped without saving .* hangs or is too slow/);
  },

  async "a journal that crawls is named, and its writes are all stored in the end"() {
    await using site = await rig({ part: "/site.sqlite" });
    const gateway = await site.start();
    site.disk.slow(200);
    const values = [1, 2, 3, 4, 5, 6];
    const writes = values.map((value) => gateway.api("/api/tags/plc.level", { method: "PUT", body: { value } }));
    assert.equal((await gateway.prints(STALLED))[1], "work on the journal");
    site.disk.heal();
    await Promise.all([gateway.prints(/answers again/), ...writes]);
    const outcomes = (await gateway.api("/api/journal?kind=write")).filter(({ data }) => data.outcome);
    assert.deepEqual(outcomes.map(({ data }) => data.value).sort(), values);
  },

  async "an operator signs in and sets read-only, and a change that needs the disk is refused"() {
    await using site = await rig();
    const gateway = await site.start();
    const kim = { name: "kim", password: "correct horse" };
    await gateway.api("/api/users", { body: { ...kim, role: "admin" } });
    site.disk.hang({ reads: true });
    await waitFor(async () => (await gateway.api("/api/alarms")).some(({ id }) => id === "system.disk:failing"));
    assert.equal((await gateway.api("/api/session", { body: kim })).user.name, "kim");
    assert.equal((await gateway.api("/api/alarms/system.disk:failing/ack", { body: {} })).acknowledged, true);
    await gateway.api("/api/read-only", { method: "PUT", body: { on: true } });
    assert.match((await gateway.write(1)).error, /read-only/);
    assert.match((await gateway.api("/api/users", { body: { ...kim, name: "lee", role: "viewer" } })).error, /hangs/);
    assert.match((await gateway.api("/api/logs")).lines.map(({ message }) => message).join(), STALLED);
    site.disk.heal();
    await waitFor(async () => (await gateway.api("/api/journal?kind=read_only")).length === 1);
  },

  async "a start says what it waits for, and goes on when the disk does"() {
    await using site = await rig();
    site.disk.hang();
    const args = ["run", site.path, "--data-dir", site.data, "--listen", "127.0.0.1:0"];
    await using gateway = startTwinline(args, { env: site.disk.env });
    await gateway.prints(/still waiting .*site\.yaml\.data/).finally(site.disk.heal);
    await reads(await served(gateway), "plc.level", 0);
  },
};

// Each case is mostly a wait for a deadline, so they run side by side.
testUnless(noSickDisk, "the store on a disk that hangs or crawls", async () => {
  const failures = await Promise.all(
    Object.entries(CASES).map(([name, run]) => run().then(() => [], (error) => [`${name}: ${error.stack}`])),
  );
  assert.deepEqual(failures.flat(), []);
});
