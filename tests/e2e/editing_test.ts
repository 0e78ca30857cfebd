import assert from "node:assert/strict";
import { watch } from "node:fs";
import { join } from "node:path";
import { playSite } from "../support/played_site.ts";
import { AS_ADMIN, reads, runGateway, scratchFolder } from "../support/twinline.ts";

const LISTS = ["a", "b", "c", "d"];

/** Every list must be of the same round as the site file, or the site is refused. */
function filesOf(round, line) {
  const devices = LISTS.map((name) =>
    `  ${name}: { driver: modbus, line: "${line}", scan: 100ms, tags_file: ${name}.csv }\n`
  );
  const sum = LISTS.map((name) => `${name}.r${round}`).join(" + ");
  return {
    "site.yaml": `site: works\ndevices:\n${devices.join("")}derived:\n  sum: ${sum} + ${round}\n`,
    ...Object.fromEntries(LISTS.map((name) => [`${name}.csv`, `name,address\nr${round},40001\n`])),
  };
}

Deno.test("a bad edit, kill -9 in the middle of a good one, and a start on a bad file all leave it polling", async () => {
  using folder = scratchFolder();
  const line = `serial://${folder.path}/tty?baud=115200`;
  await using _plant = await playSite(
    `site: s\ndevices:\n  a: { driver: modbus, line: "${line}", tags: { r: 40001 } }`,
  );
  for (const [name, text] of Object.entries(filesOf(1, line))) folder.write(name, text);
  const path = join(folder.path, "site.yaml");
  await using stack = new AsyncDisposableStack();
  let gateway = stack.use(await runGateway(path));
  const apply = async (files) =>
    gateway.api("/api/editor/apply", {
      body: { base: (await gateway.api("/api/editor/versions")).running, files, why: "test" },
    });
  assert.match((await apply({ "a.csv": "name,address\nr1,nowhere\n" })).error, /nothing was changed: a.csv:2:2/);
  await reads(gateway, "derived.sum", 1);

  // While the new files are being written, and then once the first has taken an old one's place.
  for (const [round, moment] of [[2, /\.new/], [3, /^site\.yaml$|^.\.csv$/]]) {
    const watcher = watch(folder.path, (_, name) => moment.test(name) && gateway.signal("SIGKILL"));
    await apply(filesOf(round, line)).catch(() => {});
    await gateway.exited;
    watcher.close();
    gateway = stack.use(await runGateway(path));
    assert.deepEqual((await gateway.api("/api/site")).warnings, []);
    await reads(gateway, "derived.sum", Number(/\+ (\d)\n/.exec(Deno.readTextFileSync(path))[1]));
  }
  await reads(gateway, "derived.sum", 3);
  assert.equal((await gateway.api("/api/editor/versions")).versions[0].why, "test");

  await gateway.stop();
  folder.write("site.yaml", "devices: [");
  gateway = stack.use(await runGateway(path));
  await reads(gateway, "derived.sum", 3);
  assert.match((await gateway.api("/api/site")).warnings[0], /site.yaml was refused/);
  const { version: base } = await gateway.api("/api/editor/files");
  assert.ok(
    (await gateway.api("/api/editor/apply", {
      body: { base, restore: (await gateway.api("/api/editor/versions")).running },
    })).ok,
  );
  assert.deepEqual([(await gateway.api("/api/site")).warnings, Deno.readTextFileSync(path)], [
    [],
    filesOf(3, line)["site.yaml"],
  ]);

  await gateway.stop();
  folder.write("a.csv", "name,address,offset\nr3,40001,10\n");
  await reads(stack.use(await runGateway(path)), "derived.sum", 13);
});

Deno.test("an import whose check or replace is neither true nor false is refused, and changes nothing", async () => {
  using folder = scratchFolder();
  const text =
    `site: s\ndevices:\n  a: { driver: modbus, line: "serial://${folder.path}/tty?baud=9600", tags: { r: 40001 } }\n`;
  const path = folder.write("site.yaml", text);
  await using gateway = await runGateway(path);
  async function statusOf(query) {
    const request = { method: "POST", headers: AS_ADMIN, body: "device,name,address\na,added,40002\n" };
    const answer = await fetch(`${gateway.url}/api/editor/import?${query}`, request);
    await answer.body.cancel();
    return answer.status;
  }
  for (const query of ["check=1", "check=True", "replace=yes"]) assert.equal(await statusOf(query), 400, query);
  assert.equal(await statusOf("check=true"), 200);
  assert.equal(Deno.readTextFileSync(path), text);
  assert.equal(await statusOf("check=false&replace=false"), 200);
  assert.equal((await gateway.tag("a.added")).name, "a.added");
});
