import assert from "node:assert/strict";
import * as fc from "fast-check";
import { boardsOf, startCabinets } from "../../../tests/support/relays.ts";
import { CSV_START, csvRow } from "../../../ui/server/csv.ts";
import { writeWorkbook } from "../../formats/sheets/write_xlsx.ts";

const start = () => startCabinets({ devices: boardsOf(1, { scan: "1s" }) });
const exported = (rig) => CSV_START + rig.relays.exportRows().map(csvRow).join("");
const send = (rig, text, more) =>
  rig.relays.importCsv(typeof text === "string" ? new TextEncoder().encode(text) : text, { user: "kim", ...more });
const problemsOf = (rig, text) =>
  send(rig, text).then(assert.fail, ({ problems }) => problems.map(({ row, message }) => `${row}: ${message}`));

Deno.test("export then import changes nothing, and no cell of an export is a formula", async () => {
  await using rig = await start();
  await rig.put("board", "-loose", { cabinet: "-store", rated_age: "2.5 years", columns: 4 });
  await rig.put("relay", "-loose.relay3", { spare: true, fitted: "2020. 3. 1.", rated_age: "100d" });
  const text = fc.string({ unit: fc.constantFrom(..."'=+-@\",;|\t\n 1가"), maxLength: 8 });
  const roundTrip = fc.asyncProperty(text, text, async (name, switches) => {
    await rig.put("relay", "b1.relay1", { name, switches });
    assert.doesNotMatch(exported(rig), /\n"?[=+\-@]|b1,1,"?[=+\-@]/);
    assert.deepEqual(await send(rig, exported(rig)), { rows: 21, changed: 0 });
  });
  await fc.assert(roundTrip, { seed: 5 });
  await using other = await start();
  await send(other, exported(rig));
  await other.kill();
  await other.start();
  assert.equal(exported(other), exported(rig));
});

Deno.test("a file with mistakes changes nothing, and each is named by its row", async () => {
  await using rig = await start();
  const before = exported(rig);
  const rows = [
    "cabinet,board,relay,name,rated_operations,rated_age,fitted",
    "cab,b1,1,K1,100000,10y,2020-01-31",
    "cab,b1,17,,,,",
    "cab,b2,1,,,,",
    "cab,b1,2,,many,10,01/02/2020",
    "cab,b1,1,again,,,",
    "other,b1,3,,,,2031-01-01",
    "other,b1,,,,,",
    ",,4,,,,",
  ];
  assert.deepEqual(await problemsOf(rig, rows.join("\n")), [
    "3: b1 has no relay 17 (try 1 to 16)",
    '4: there is no board "b2" (add it first; did you mean b1?)',
    '5: rated_operations "many" is not a count of 1 or more (try 100000)',
    '5: rated_age "10" is not an age of 1d to 100y (give a unit: 10y or 540d)',
    '5: fitted "01/02/2020" is not a date with the year first (try 2026-01-31)',
    "6: b1.relay1 is also in row 2 (remove one)",
    "7: b1 is in the cabinet cab (to move it, change the board's own row)",
    "7: fitted 2031-01-01 is in the future (today is 2026-01-01)",
    "8: the site file puts b1 in the cabinet cab (move it there)",
    "9: this row names no board (add it)",
  ]);
  assert.deepEqual(await problemsOf(rig, "board,relay,modle\nb1,1,x"), [
    '1: unknown column "modle" (did you mean model?)',
  ]);
  assert.deepEqual(await send(rig, rows.slice(0, 2).join("\n"), { check: true }), { rows: 1, changed: 1 });
  assert.equal(exported(rig), before);
});

Deno.test("a spreadsheet's file is read as it comes, and a column that it lacks stays", async () => {
  await using rig = await start();
  await rig.put("relay", "b1.relay2", { model: "MY4N", switches: "Fan" });
  const ascii = (text) => [...new TextEncoder().encode(text)];
  const pumpInCp949 = [0xc6, 0xdf, 0xc7, 0xc1];
  const head = "Relays\r\n\r\nBoard;Relay;Rated operations;Fitted;Switches;Name\r\nb1;2;100.000;2020/3/1 0:00;;";
  await send(rig, Uint8Array.from([...ascii(head), ...pumpInCp949]));
  const entry = { model: "MY4N", name: "펌프", rated_operations: 100_000, fitted: "2020-03-01" };
  assert.deepEqual(rig.relays.relay("b1.relay2").entry, entry);
});

Deno.test("an export from before a replacement cannot bring the old relay's date back", async () => {
  await using rig = await start();
  await rig.put("relay", "b1.relay1", { fitted: "2010-01-01" });
  const old = exported(rig);
  await rig.replace("b1.relay1");
  assert.match((await problemsOf(rig, old)).join(), /^4: b1.relay1 was replaced on 2026-01-01/);
});

Deno.test("a workbook may have Korean headers and remarks, and its last empty cells clear their fields", async () => {
  await using rig = await start();
  await rig.put("relay", "b1.relay2", { spare: true, fitted: "2020-03-01" });
  const header = ["No.", "보드", "릴레이 번호", "비고", "모델(Model)", "설치일", "예비"];
  await send(rig, writeWorkbook([header, [1, "b1", 2, "new", "MY4N"], [2, "b1", 3, "", "", "", "O"]]));
  assert.deepEqual([2, 3].map((at) => rig.relays.relay(`b1.relay${at}`).entry), [{ model: "MY4N" }, { spare: true }]);
});
