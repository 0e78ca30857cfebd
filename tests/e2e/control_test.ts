import assert from "node:assert/strict";
import { noPymodbus, startPymodbus } from "../support/pymodbus.ts";
import { testUnless } from "../support/skip.ts";
import { reads, runGateway, scratchFolder, served, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

testUnless(noPymodbus, "a level in one pymodbus runs a pump in another, through kill -9 in mid-pulse", async () => {
  await using res = await startPymodbus();
  await using ps = await startPymodbus();
  using folder = scratchFolder();
  const tags = { run: { address: "coil:0", writable: true }, wash: { address: "coil:1", writable: true, pulse: "1m" } };
  const path = folder.write("site.yaml", {
    history: false,
    devices: {
      res: { driver: "modbus", line: res.line, scan: "50ms", tags: { level: { address: "holding:0", scale: 0.01 } } },
      ps: { driver: "modbus", line: ps.line, scan: "50ms", tags },
    },
    derived: { start: { memory: 1, max: 3 }, call: "latch(res.level < derived.start, res.level > 4)" },
    links: { fill: { from: "derived.call", to: "ps.run", on_bad: false } },
  });
  const coilsAre = (...coils) =>
    waitFor(async () => (await ps.get(["coil", 0], 2)).join() === coils.join(), { what: `coils ${coils}` });
  const put = (gateway, path, body) => gateway.api(`/api/${path}`, { method: "PUT", body });
  await res.set(["holding", 0], [200]);
  await using first = await runGateway(path);
  assert.equal((await put(first, "tags/derived.start", { value: 2.5 })).outcome, "done");
  await coilsAre(1, 0);
  await res.set(["holding", 0], [300]);
  await reads(first, "res.level", 3);
  assert.equal((await put(first, "tags/ps.wash", { value: true })).outcome, "done");
  await first.stop("SIGKILL");
  await coilsAre(1, 1);

  await using second = await runGateway(path);
  await coilsAre(1, 0);
  await reads(second, "derived.start", 2.5);
  await reads(second, "derived.call", true);
  await ps.set(["coil", 0], [0]);
  await coilsAre(1, 0);
  const { outcome, link } = await put(second, "tags/ps.run", { value: false });
  assert.deepEqual([outcome, link], ["refused", "fill"]);
  assert.match((await put(second, "control/link/fill", { mode: "hand" })).error, /give a reason/);
  assert.match((await put(second, "control/link/empty", { mode: "auto" })).error, /no link empty/);
  assert.match((await put(second, "control/pump/fill", { mode: "auto" })).error, /try link or schedule/);
  await res[Symbol.asyncDispose]();
  await coilsAre(0, 0);
  await waitFor(async () => {
    const entries = await second.api("/api/journal?key=ps.run");
    return entries.map(({ user, data }) => `${user} ${data.value}`).join() ===
      "link fill false,link fill true,link fill true";
  });
  assert.equal((await second.api("/api/control?q=ps.RUN")).links[0].state, "safe");
  assert.equal((await second.api("/api/control?q=nothing")).total, 0);
  const listed = JSON.parse((await twinline(["check", path, "--json"])).stdout);
  assert.deepEqual(listed.filter(({ writable }) => writable).map(({ name }) => name), [
    "ps.run",
    "ps.wash",
    "derived.start",
  ]);
});

Deno.test("in the demo, the reservoir's level runs Hilltop's duty pump, and schedules rotate the duty", async () => {
  await using demo = await served(startTwinline(["demo", "--listen", "127.0.0.1:0"]));
  const put = (path, body) => demo.api(`/api/${path}`, { method: "PUT", body });
  const { links, schedules } = await demo.api("/api/control?q=ps2");
  assert.deepEqual(links[0].inputs, ["res.level", "derived.start-level", "derived.stop-level"]);
  assert.deepEqual(
    schedules.map(({ writes, nextRun }) => [writes[0].value, Date.parse(nextRun) > Date.now() - 60_000]),
    [[1, true], [2, true]],
  );
  // By hand, the call is made the opposite of what the level asks for.
  const call = await waitFor(async () => {
    const { value } = await demo.tag("derived.call");
    return value !== null && { value };
  });
  await put("control/link/fill", { mode: "hand", reason: "Test" });
  assert.equal((await put("tags/ps2.remote_run", { value: !call.value })).outcome, "done");
  await put("control/link/fill", { mode: "auto" });
  await waitFor(async () => {
    const [call, duty] = [await demo.tag("derived.call"), await demo.tag("ps2.duty")];
    return (await demo.tag("ps2.remote_run")).value === call.value &&
      (await demo.tag(`ps2.pump${duty.value}`)).value === Number(call.value);
  });
});
