import assert from "node:assert/strict";
import { setImmediate as nextTurn } from "node:timers/promises";
import { currentVersion, listVersions } from "../../core/versions.ts";
import { SiteEditor } from "./site_editor.ts";
import { startEditable } from "./test_site.ts";

const SITE = `site: works # kept
devices:
  plc:
    driver: modbus
    line: tcp://127.0.0.1:1
    tags:
      level: "holding:0"
`;
const PLC = ["devices", "plc"];
const LIST = {
  files: { "tags/plc.csv": "name,address\nflow,holding:1\n" },
  edits: [{ path: [...PLC, "tags_file"], value: "tags/plc.csv" }],
};
const names = ({ gateway }) => gateway.applied.devices.flatMap(({ tags }) => tags.map(({ name }) => name));

Deno.test("a draft of two files is checked without the disk, then saved, applied, kept and restored", async () => {
  await using site = await startEditable({ "site.yaml": SITE });
  const first = site.editor.version;
  const { ok, changes } = await site.check(LIST);
  assert.deepEqual([ok, changes.map(({ file, added }) => [file, added])], [true, [["site.yaml", 1], [
    "tags/plc.csv",
    2,
  ]]]);
  assert.deepEqual([...Deno.readDirSync(site.pathOf(""))].map(({ name }) => name), ["site.yaml"]);
  const { version } = await site.save(LIST, "the new meter");
  assert.equal(await site.text(), `${SITE}    tags_file: tags/plc.csv\n`);
  assert.deepEqual(names(site), ["plc.level", "plc.flow"]);
  const [last] = await listVersions(site.gateway.journal, { limit: 5 });
  assert.deepEqual([last.version, last.parent, last.user, last.why], [version, first, "kim", "the new meter"]);
  await assert.rejects(site.save({ base: first }), { kind: "conflict", message: /by kim/ });
  assert.equal((await site.save({ restore: first })).version, first);
  assert.deepEqual([await site.text(), names(site)], [SITE, ["plc.level"]]);
});

Deno.test("a bad draft changes nothing, and an edit on disk is not overwritten", async () => {
  await using site = await startEditable({ "site.yaml": SITE });
  const { version, problems } = await site.save({ edits: [{ path: [...PLC, "tags", "level"], value: "nowhere" }] });
  assert.deepEqual([version, problems[0].file, problems[0].line, await site.text()], [undefined, "site.yaml", 7, SITE]);
  await Deno.writeTextFile(site.pathOf("site.yaml"), `${SITE}# by hand\n`);
  await assert.rejects(site.save(LIST), { kind: "conflict", message: /on the gateway's machine/ });
  const texts = await site.editor.read();
  assert.ok(texts.unapplied);
  assert.ok((await site.save({ ...LIST, base: texts.version })).ok);
  assert.match(await site.text(), /# by hand/);
});

Deno.test("a file that the site does not name yet stays part of it", async () => {
  await using site = await startEditable({ "site.yaml": SITE, "other.yaml": "site: other\n" });
  await site.save({ files: { "protocols/meter.yaml": "a: 1\n" } });
  await site.editor.reload();
  assert.deepEqual(Object.keys((await site.editor.read()).files).sort(), ["protocols/meter.yaml", "site.yaml"]);
  await assert.rejects(site.save({ files: { "other.yaml": "" } }), { kind: "conflict", message: /another file/ });
});

Deno.test("another node adopts a version from the journal, and adds no entry", async () => {
  await using active = await startEditable({ "site.yaml": SITE });
  await using standby = await startEditable({ "site.yaml": "site: works\n" });
  await active.save(LIST);
  const version = await currentVersion(active.gateway.journal);
  await assert.rejects(standby.editor.adopt(version), { kind: "not_found" });
  for (const hash of Object.values(version.files)) {
    await standby.gateway.journal.putFile(await active.gateway.journal.file(hash));
  }
  await standby.editor.adopt(version);
  assert.deepEqual([standby.editor.version, names(standby), await standby.text()], [
    version.version,
    names(active),
    await active.text(),
  ]);
  assert.equal((await listVersions(standby.gateway.journal, { limit: 5 })).length, 1);
});

Deno.test("the copy of an edit outlasts a look for such copies at any moment of the adoption", async () => {
  await using active = await startEditable({ "site.yaml": SITE });
  await using standby = await startEditable({ "site.yaml": "site: edited\n" });
  const version = await currentVersion(active.gateway.journal);
  await standby.gateway.journal.putFile(await active.gateway.journal.file(version.files["site.yaml"]));
  let adopted = false;
  const adoption = standby.editor.adopt(version).finally(() => adopted = true);
  while (!adopted) await Promise.all([standby.editor.unapplied(), nextTurn()]);
  await adoption;
  assert.deepEqual(await standby.editor.unapplied(), ["site.yaml.unapplied"]);
  assert.equal(await standby.text("site.yaml.unapplied"), "site: edited\n");
});

Deno.test("an edit on the standby's disk is kept as a version, whose reason has its Korean and its code", async () => {
  await using site = await startEditable({ "site.yaml": SITE });
  const { journal } = site.gateway;
  const version = await currentVersion(journal);
  await Deno.writeTextFile(site.pathOf("site.yaml"), "site: edited\n");
  await site.editor.adopt(version);
  const { why, whyKo, whyCode } = await currentVersion(journal);
  assert.deepEqual([why, whyCode], ["edited on the standby's disk, and never applied", "editing.editedOnStandby"]);
  assert.match(whyKo, /대기 노드/);
});

Deno.test("the site worker's refusals and the forms' help arrive with their Korean", async () => {
  await using site = await startEditable({ "site.yaml": SITE });
  const { kind, reason } = await site.check({ files: { "site.yaml": null } }).catch((error) => error);
  assert.deepEqual([kind, reason.code, reason.ko], [
    "invalid",
    "editing.mainFileNeeded",
    "사이트 파일은 삭제할 수 없음",
  ]);
  const { description, descriptionKo } =
    (await site.editor.ask("outline", { plugins: [] })).answer.fields.tag.writable.schema;
  assert.deepEqual([description, descriptionKo], ["Allow writes", "쓰기 허용"]);
});

Deno.test("a standby saves nothing, and names the active node", async () => {
  await using site = await startEditable({ "site.yaml": SITE });
  const pair = {
    leading: false,
    status: () => ({ node: "south", peer: { node: "north", role: "active", heard: true } }),
  };
  const editor = new SiteEditor({
    pair,
    upgrade: {},
    disk: site.gateway.disk,
    journal: site.gateway.journal,
    apply() {},
  });
  await editor.start({ site: site.gateway.applied, files: {} }, { path: site.pathOf("site.yaml"), resumed: true });
  await assert.rejects(editor.save({ base: editor.version }, { user: "kim" }), {
    kind: "standby",
    message: /on north/,
  });
});
