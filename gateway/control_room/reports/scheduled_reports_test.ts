import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { createServer } from "node:net";
import { NO_DISK } from "../../../data/disk_health.ts";
import { startMailServer } from "../../../tests/support/mail_server.ts";
import { memoryStore } from "../../../tests/support/memory_store.ts";
import { freePort } from "../../../tests/support/site_of.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { AlarmBook } from "../../alarms/book.ts";
import { silentLog as log } from "../../base/log.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { Calendar } from "../derived/calendar.ts";
import { SavedViews } from "../saved/saved_views.ts";
import { ScheduledReports } from "./scheduled_reports.ts";

/** A daily report that is due in a minute. `lead(site)` starts a node on the one journal. */
async function startSchedule(ways) {
  const clock = new SimulatedClock(Date.parse("2026-03-02T05:59:00Z"));
  const { journal, facts } = memoryStore();
  const core = { clock, log, journal, disk: NO_DISK, early: { offer() {} } };
  const [alarms, saved] = [new AlarmBook(core), new SavedViews(core, "saved_report")];
  const view = {
    by: "hour",
    covers: "day",
    tags: ["a.b"],
    language: "en",
    schedule: { at: "06:00", email: [], ...ways },
  };
  await saved.put("Log", { view, user: "kim" });
  const empty = { by: "hour", timezone: "UTC", time: "2026-03-02T06:00:00Z", columns: [], rows: [] };
  const reports = { make: ({ from, to }) => Promise.resolve({ ...empty, from: String(from), to: String(to) }) };
  const derived = { calendar: new Calendar({ timezone: "UTC", shifts: [] }) };
  const outcomes = () => facts.filter(({ kind }) => kind === "report").map(({ data }) => data.outcome ?? "begun");
  return {
    clock,
    outcomes,
    alarms: () => alarms.list().map(({ state, message }) => `${state}: ${message}`).join(),
    ends: (outcome) => waitFor(() => outcomes().at(-1) === outcome),
    async lead(site) {
      const node = new ScheduledReports(core, { saved, reports, derived, alarms });
      await node.restore();
      node.apply({ name: "works", ...site });
      node.activate();
      return node;
    },
  };
}

const smtpAt = (port) => ({ smtp: { host: "127.0.0.1", port, security: "none", from: "twinline@example.com" } });

Deno.test("a folder that cannot be written is an alarm, and gets its report once it can be", async () => {
  using folder = scratchFolder();
  const rig = await startSchedule({ folder: true });
  const reportFolder = folder.write("reports", "a file in its place");
  const node = await rig.lead({ reportFolder });
  await rig.clock.advance(60_000);
  await waitFor(() => /^unacknowledged: The report "Log" from 2026-03-01 is not in its folder/.test(rig.alarms()));
  Deno.removeSync(reportFolder);
  await rig.clock.advance(9 * 60_000);
  assert.deepEqual(rig.outcomes(), ["not_sent"]);
  await rig.clock.advance(70_000);
  await waitFor(() => rig.alarms().startsWith("returned"));
  assert.deepEqual(readdirSync(reportFolder), ["works-Log-2026-03-01-2026-03-01.xlsx"]);
  node.close();
});

Deno.test("a mail that was refused is sent by the next node, and then by none", async () => {
  await using server = await startMailServer();
  const rig = await startSchedule({ email: ["city@example.com"] });
  const first = await rig.lead(smtpAt(await freePort()));
  await rig.clock.advance(60_000);
  await rig.ends("not_sent");
  first.close();
  for (let turn = 0; turn < 2; turn++) {
    const node = await rig.lead(smtpAt(server.port));
    await rig.clock.advance(10_000);
    await rig.ends("done");
    node.close();
  }
  assert.deepEqual([rig.outcomes(), server.mails.length], [["begun", "not_sent", "begun", "done"], 1]);
});

Deno.test("a mail that was under way when its node went down is not sent again, and an alarm says so", async () => {
  const sockets = [];
  const [silent, port] = [createServer((socket) => sockets.push(socket)), await freePort()];
  await new Promise((resolve) => silent.listen(port, "127.0.0.1", resolve));
  const rig = await startSchedule({ email: ["city@example.com"] });
  const first = await rig.lead(smtpAt(port));
  await rig.clock.advance(60_000);
  await waitFor(() => sockets.length === 1);
  first.close();
  const second = await rig.lead(smtpAt(port));
  await rig.clock.advance(10_000);
  await rig.ends("unknown");
  assert.match(rig.alarms(), /may not have arrived, and is not sent again/);
  await rig.clock.advance(3_600_000);
  assert.deepEqual([new Set(rig.outcomes()), sockets.length], [new Set(["begun", "unknown"]), 1]);
  second.close();
  sockets[0].destroy();
  await new Promise((resolve) => silent.close(resolve));
});
