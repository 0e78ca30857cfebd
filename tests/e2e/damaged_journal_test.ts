import assert from "node:assert/strict";
import { globSync, rmSync } from "node:fs";
import { flipIn } from "../../data/journal/test_journal.ts";
import { oneDevice } from "../support/one_device.ts";
import { waitFor } from "../support/wait.ts";

const KIM = { name: "kim", password: "correct horse" };
const alarms = (gateway, pattern) =>
  waitFor(
    async () =>
      (await gateway.api("/api/alarms")).some(({ id, message }) =>
        id === "system.journal:damaged" && pattern.test(message)
      ),
    { what: `an alarm says ${pattern}` },
  );

Deno.test("damage to a single node's journal costs only itself, and never its protection", async (t) => {
  await using site = await oneDevice();
  const file = `${site.data}/site.sqlite`;
  let gateway = await site.start();
  await gateway.api("/api/users", { body: { ...KIM, role: "admin" } });
  const { token } = await gateway.api("/api/tokens", { body: { name: "scada", role: "operator" } });
  for (const value of [11111, 22222]) await gateway.write(value);
  await gateway.api("/api/read-only", { method: "PUT", body: { on: true } });
  await gateway.stop();
  const asScada = (path, init) => fetch(gateway.url + path, { headers: { authorization: `Bearer ${token}` }, ...init });
  async function isProtected() {
    assert.equal((await gateway.api("/api/session", { body: KIM })).user.name, "kim");
    const answer = await asScada("/api/tags/plc.level", { method: "PUT", body: '{"value": 3}' });
    assert.match((await answer.json()).error, /read-only/);
    assert.equal(site.plant.get("plc.level"), 22222);
  }

  await t.step("a flipped bit in an old entry, which a viewer's search meets", async () => {
    flipIn(file, '{"value":11111,"previous":0}', { bit: 5 });
    gateway = await site.start();
    const entries = await (await asScada("/api/journal?kind=write")).json();
    assert.deepEqual(entries.map(({ data }) => data.value), [22222, 22222, 11111]);
    await alarms(gateway, /skipped \(1\), and the rest is kept/);
    await gateway.stop("SIGKILL");
    gateway = await site.start();
    await isProtected();
    assert.deepEqual(globSync(`${file}.corrupt-*`), []);
    await gateway.stop();
  });

  await t.step("a header that is destroyed", async () => {
    flipIn(file, "SQLite format");
    gateway = await site.start();
    await isProtected();
    await alarms(gateway, /No loss was found/);
    assert.ok((await gateway.api("/api/journal?kind=write&q=11111")).length > 0);
    await gateway.stop();
  });

  await t.step("a file that is lost", async () => {
    rmSync(file);
    gateway = await site.start();
    await isProtected();
    await alarms(gateway, /came from their copy/);
    await gateway.stop();
  });

  await t.step("with its copy lost too, nothing is written until an admin allows it", async () => {
    for (const path of [file, `${site.data}/protection.json`]) rmSync(path);
    gateway = await site.start();
    assert.match((await gateway.write(4)).error, /damage has lost the position/);
    await gateway.api("/api/read-only", { method: "PUT", body: { on: false } });
    assert.equal((await gateway.write(4)).outcome, "done");
  });
});
