import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { globSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { countingPair } from "../support/counting_pair.ts";
import { startMailServer } from "../support/mail_server.ts";
import { testUnless } from "../support/skip.ts";
import { steppedClock } from "../support/stepped_clock.ts";
import { AS_ADMIN, reads, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { noOpenpyxl, readWorkbook } from "../support/workbook.ts";

const ZONE = "Asia/Seoul";
const SLOW = { timeoutMs: 60_000 };
/** What the meter counts on the last three days of a month, and on the first of the next. */
const COUNTS = [1200, 350, 4321, 77];

const noFaketime = (() => {
  using folder = scratchFolder();
  return steppedClock(folder) ? undefined : "needs libfaketime";
})();

testUnless(
  noOpenpyxl ?? noFaketime,
  "a pair makes the month's workbook once, and openpyxl finds the right totals in it",
  async (t) => {
    using folder = scratchFolder();
    await using mailServer = await startMailServer();
    const { step, env } = steppedClock(folder);
    await using pair = await countingPair("127.0.65", {
      timezone: ZONE,
      history: true,
      alarms: { smtp: { host: "127.0.0.1", port: mailServer.port, from: "twinline@example.com" } },
      reports: { folder: `${folder.path}/reports` },
      derived: { water: { counter: "u.n", rollover: "never", unit: "m³", description: "=송수량" } },
    });
    const first = Temporal.Now.plainDateISO(ZONE).add({ months: 2 }).with({ day: 1 });
    const month = { from: first.subtract({ months: 1 }), to: first.subtract({ days: 1 }) };
    let offsetS = 0;
    function goTo(date, plainTime) {
      const byS =
        Math.round((date.toZonedDateTime({ timeZone: ZONE, plainTime }).epochMilliseconds - Date.now()) / 1000) -
        offsetS;
      offsetS += byS;
      step(byS);
    }
    goTo(first.subtract({ days: 3 }), "12:00");
    const north = await pair.start("north", { env });
    await pair.becomes(north, "active");
    const south = await pair.start("south", { env });
    await pair.follows(south);
    const report = { by: "day", covers: "month", tags: ["derived.water", "u.n"], readings: ["u.n"], language: "ko" };
    const schedule = { at: "06:00", folder: true, email: ["city@example.com"] };
    await north.api("/api/saved-reports/월간 송수량", { method: "PUT", body: { ...report, schedule } });
    let meter = 0;
    for (const [day, count] of COUNTS.entries()) {
      const date = first.add({ days: day - 3 });
      if (day > 0) goTo(date, day < 3 ? "12:00" : "05:00");
      const beganMs = date.toZonedDateTime(ZONE).epochMilliseconds;
      // The history takes a moment to notice a step of the clock, and to note the day's first reading.
      const history = `/api/history?tag=u.n&from=${new Date(beganMs).toISOString()}`;
      await waitFor(async () => (await north.api(history)).samples?.some(({ quality }) => quality === "good"));
      await reads(north, "derived.water.day", 0);
      pair.plant.set("u.n", meter += count);
      await reads(north, "derived.water.day", count);
    }
    const files = () => globSync(`${folder.path}/reports/*.xlsx`);
    const deliveries = async (node) =>
      (await node.api("/api/saved-reports")).reports[0].deliveries.map(({ outcome }) => outcome).join();
    assert.deepEqual([files(), mailServer.mails], [[], []]);
    goTo(first, "06:00:01");
    await waitFor(async () => await deliveries(south) === "done,done", SLOW);

    await t.step("the file has real dates and numbers, descriptions, readings, a total row and a chart", () => {
      assert.deepEqual(files().map((path) => basename(path)), [`test-월간_송수량-${month.from}-${month.to}.xlsx`]);
      const { rows, formulas, series } = readWorkbook(readFileSync(files()[0]));
      const lastRow = 4 + month.to.day;
      assert.equal(rows[0][0], "월간 송수량");
      assert.deepEqual(rows[3], ["날짜", "=송수량\n적산 (m³)", "u.n\n시작 지침", "u.n\n종료 지침", "비고"]);
      assert.deepEqual(rows[4].slice(0, 4), [{ date: `${month.from}T00:00:00` }, null, null, null]);
      assert.match(rows[4][4], /누락 있음/);
      assert.deepEqual(rows.slice(lastRow - 3).map((row) => row.slice(1, 4)), [[1200, 0, 1200], [350, 1200, 1550], [
        4321,
        1550,
        5871,
      ], [5871, 0, 5871]]);
      assert.deepEqual([rows[lastRow - 1][0], rows[lastRow][0]], [{ date: `${month.to}T00:00:00` }, "합계"]);
      assert.deepEqual([formulas, series], [[`=SUM(B5:B${lastRow})`], [`'보고서'!$B$5:$B$${lastRow}`]]);
    });

    await t.step("the mail carries it, and a report by month agrees", async () => {
      const [, base64] = /spreadsheetml[^]*?\r\n\r\n([^-]*)/.exec(mailServer.mails[0].raw);
      assert.equal(readWorkbook(Buffer.from(base64, "base64")).rows.at(-1)[1], 5871);
      const url = `${north.url}/api/report?by=month&from=${month.to}&to=${first}&tags=derived.water&format=xlsx`;
      const { rows } = readWorkbook(new Uint8Array(await (await fetch(url, { headers: AS_ADMIN })).arrayBuffer()));
      assert.deepEqual(rows.slice(4).map((row) => row.slice(0, 2)), [
        [{ date: `${month.from}T00:00:00` }, 5871],
        [{ date: `${first}T00:00:00` }, 77],
        ["Total", 5948],
      ]);
    });

    await t.step("after a takeover the other node makes the next one, and not that one again", async () => {
      await north.stop("SIGKILL");
      await pair.becomes(south, "active");
      goTo(first.add({ months: 1 }), "06:00:01");
      await waitFor(
        async () => files().length === 2 && mailServer.mails.length > 1 && await deliveries(south) === "done,done",
        SLOW,
      );
      const made = (await south.api("/api/journal?kind=report")).filter(({ data }) => data.outcome).map(({ data }) =>
        data.from
      );
      assert.deepEqual([made, mailServer.mails.length], [[first, first, month.from, month.from].map(String), 2]);
    });
  },
);
