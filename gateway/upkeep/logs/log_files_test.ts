import assert from "node:assert/strict";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { plain } from "../../../messages/message.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { silentLog } from "../../base/log.ts";
import { LogFiles } from "./log_files.ts";
import { say } from "./messages.ts";

function logsIn(folder, config) {
  let date = "2026-01-01";
  const logs = new LogFiles(folder, { clock: { utc: () => Date.parse(date) }, echo: silentLog });
  logs.configure(config);
  return Object.assign(logs, { on: (day) => (date = day, logs) });
}

Deno.test("each date has a file, and a clock that steps either way overwrites and purges nothing", async () => {
  using folder = scratchFolder();
  const logs = logsIn(folder.path, { days: 3, maxBytes: 1e6 });
  logs.info(plain("first"));
  logs.on("2099-01-01").warn(plain("Wild\n2026-01-01T00:00:00.000Z forged"));
  logs.on("2026-01-01").info(plain("back"));
  logs.on("2026-01-02").info(plain("next"));
  const messages = async (query) => (await logs.read({ limit: 9, ...query })).lines.map(({ message }) => message);
  assert.deepEqual(await messages({ date: "2026-01-01" }), ["back", "first"]);
  assert.deepEqual(await messages({ level: "warning", text: "wILD" }), ["Wild 2026-01-01T00:00:00.000Z forged"]);
  logs.on("2026-01-03").info(plain("a fourth date"));
  assert.deepEqual((await logs.read({ limit: 1 })).dates, ["2099-01-01", "2026-01-03", "2026-01-02"]);
});

Deno.test("a flood stays within the size, and keeps the newest lines", async () => {
  using folder = scratchFolder();
  const logs = logsIn(folder.path, { days: 3, maxBytes: 100_000 });
  for (let line = 0; line < 1500; line++) logs.info(plain(`${line} `.padEnd(200, "x")));
  assert.match((await logs.read({ limit: 1 })).lines[0].message, /^1499 /);
  const bytes = readdirSync(folder.path).reduce((sum, name) => sum + statSync(`${folder.path}/${name}`).size, 0);
  assert.ok(bytes > 50_000 && bytes <= 100_000, `${bytes}`);
});

Deno.test("lines that cannot be written are counted, and the log says so once it can", async () => {
  using folder = scratchFolder();
  writeFileSync(`${folder.path}/logs`, "in the way");
  const logs = logsIn(`${folder.path}/logs`, { days: 3, maxBytes: 1e6 });
  logs.info(plain("lost"));
  await logs.flush();
  rmSync(`${folder.path}/logs`);
  logs.info(plain("kept"));
  const { lines, dropped } = await logs.read({ limit: 9 });
  assert.deepEqual([dropped, lines.map(({ message }) => message)], [1, ["kept", "1 lines of the log were lost"]]);
});

Deno.test("a message of ours is kept with its code and its Korean, and is found by either language", async () => {
  using folder = scratchFolder();
  const logs = logsIn(folder.path, { days: 3, maxBytes: 1e6 });
  logs.warn(say.linesLost({ count: 7 }));
  logs.info(plain("a device's own words"));
  const time = "2026-01-01T00:00:00.000Z";
  const words = { message: "7 lines of the log were lost", messageKo: "로그 7줄 유실", messageCode: "logs.linesLost" };
  const found = async (text) => (await logs.read({ limit: 9, text })).lines;
  for (const text of ["유실", "LOST"]) assert.deepEqual(await found(text), [{ time, level: "warning", ...words }]);
  assert.deepEqual(await found("own"), [{ time, level: "info", message: "a device's own words" }]);
});
