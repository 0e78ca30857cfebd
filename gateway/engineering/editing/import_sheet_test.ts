import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { writeWorkbook } from "../../formats/sheets/write_xlsx.ts";
import { draftFolder } from "./test_draft.ts";

const FILES = {
  "site.yaml": `site: works
templates:
  pump: { tags: { run: "coil:0", amps: { address: "holding:9", unit: A, alarm: { high: 5 } } } }
devices:
  plc:
    driver: modbus
    line: tcp://192.0.2.1:502
    template: pump
    tags:
      level: { address: "holding:0", scale: 0.10, offset: -5, writable: yes, description: "=a, \\"b\\"" } # May
      raw: { address: 00001, count: 3, description: "'-x" }
    tags_file: plc.csv
  meter: { driver: modbus, line: "tcp://192.0.2.2:502" }
`,
  "plc.csv": "name;address;scale;비고\nflow;holding:20;0,5;new in June\n",
};
const sheet = (text, more) => ({ sheet: { content: Buffer.from(text), file: "list.csv", ...more } });
const tagsOf = ({ site }) => Object.fromEntries(site.devices.flatMap(({ tags }) => tags.map((tag) => [tag.name, tag])));

for (const format of ["csv", "xlsx"]) {
  Deno.test(`export as ${format} and then import changes nothing`, async () => {
    using site = draftFolder(FILES);
    const { changes, imported, said } = await site.check(
      sheet(site.ask("export", { format }).content, { replace: true }),
    );
    assert.deepEqual([said, changes, imported.same], ["", [], 5]);
  });
}

Deno.test("each tag is changed where it is written, and new ones go into the device's list", async () => {
  using site = draftFolder(FILES);
  const rows =
    "PLC,level,holding:0,m\nplc,amps,holding:9,mA\nplc,flow,holding:21,\nmeter,Flow (main),40001,\nmeter,Flow main,40002,\n";
  const report = await site.check(sheet(`장치,이름,주소,단위\n${rows}`));
  assert.equal(report.said, "");
  assert.match(report.text(), /\\"b\\"", unit: m } # May\n.*\n +amps: { unit: mA }\n/);
  assert.equal(report.text("plc.csv"), "name,address,scale,비고\r\nflow,holding:21,0.5,new in June\r\n");
  assert.deepEqual(report.imported.names.map(({ to }) => to), ["Flow_main", "Flow_main_2"]);
  assert.deepEqual([tagsOf(report)["meter.Flow_main_2"].address, tagsOf(report)["plc.amps"].alarm], ["40002", {
    high: 5,
  }]);
});

Deno.test("with replace, the listed devices lose their other tags", async () => {
  using site = draftFolder(FILES);
  const report = await site.check(
    sheet("tag,where\namps,holding:9\n", { columns: ["name", "address"], device: "plc", replace: true }),
  );
  assert.deepEqual([Object.keys(tagsOf(report)), report.imported.removed], [["plc.amps"], 4]);
});

Deno.test("one bad row refuses all, and each is told by its number", async () => {
  using site = draftFolder(FILES);
  const rows = "meter,a,40001,\nmeter,b,nowhere,\nmeter,a,40003,\nnobody,c,40001,\nmeter,d,40005,much\n,e,40006,\n";
  const { site: result, problems } = await site.check(sheet(`Tags\ndevice,name,address,high\n${rows}`));
  assert.equal(result, undefined);
  assert.deepEqual(
    problems.map(({ file, line }) => `${file}:${line}`),
    [4, 5, 6, 7, 8].map((line) => `list.csv:${line}`),
  );
});

Deno.test("a list that two devices share is not changed for the other", async () => {
  using site = draftFolder({
    ...FILES,
    "site.yaml": FILES["site.yaml"].replace('2:502" }', '2:502", tags_file: plc.csv }'),
  });
  const tags = tagsOf(await site.check({ tags: [{ device: "meter", name: "flow", keys: { scale: "2" } }] }));
  assert.deepEqual([tags["plc.flow"].scale, tags["meter.flow"].scale], [0.5, 2]);
});

Deno.test("a tag that is added beside those from << leaves them in place", async () => {
  const yaml =
    'site: w\ndevices:\n  a: &a { driver: modbus, line: "tcp://192.0.2.1:1", tags: { x: 40001 } }\n  b:\n    <<: *a\n';
  using site = draftFolder({ "site.yaml": yaml });
  const report = await site.check({ tags: [{ device: "b", name: "y", keys: { address: "40002" } }] });
  assert.deepEqual(Object.keys(tagsOf(report)), ["a.x", "b.x", "b.y"]);
});

const ALIASED = `site: w
devices:
  p: { driver: modbus, line: "tcp://192.0.2.1:1", tags: &t { a: { address: 40001 } } }
  q: { driver: modbus, line: "tcp://192.0.2.2:1", tags: *t }
`;

Deno.test("each row holds for its own device, though the devices share their tags by a YAML alias", async () => {
  using site = draftFolder({ "site.yaml": ALIASED });
  const content = new TextEncoder().encode("device,name,address,scale\np,a,40001,0.1\nq,a,40001,\n");
  const tags = tagsOf(await site.check({ sheet: { content, file: "list.csv" } }));
  assert.deepEqual([tags["p.a"].scale, tags["q.a"].scale ?? 1], [0.1, 1]);
});

Deno.test("each row holds for its own device when the alias is an item of a list", async () => {
  using site = draftFolder({
    "site.yaml": `site: w
devices:
  p: &p { driver: modbus, line: "tcp://192.0.2.1:1", tags: { a: { address: 40001 } } }
  q:
    <<:
      - *p
    line: tcp://192.0.2.2:1
`,
  });
  const content = new TextEncoder().encode("device,name,address,scale\np,a,40001,0.1\nq,a,40001,\n");
  const tags = tagsOf(await site.check({ sheet: { content, file: "list.csv" } }));
  assert.deepEqual([tags["p.a"].scale, tags["q.a"].scale ?? 1], [0.1, 1]);
});

Deno.test("a tag under an anchor is not renamed, which would cost its aliases their history", async () => {
  using site = draftFolder({ "site.yaml": ALIASED });
  assert.match((await site.check({ renames: [{ from: "p.a", to: "p.z" }] })).said, /p\.a is shared with q/);
  assert.deepEqual(Object.keys(tagsOf(await site.check({ renames: [{ from: "q.a", to: "q.z" }] }))), ["p.a", "q.z"]);
});

Deno.test("a device that takes another's keys by << ends with its own rows alone", async () => {
  const yaml =
    'site: w\ndevices:\n  p: &p { driver: modbus, line: "tcp://192.0.2.1:1", tags: { a: 40001, b: 40002 } }\n' +
    '  q: { <<: *p, line: "tcp://192.0.2.2:1" }\n';
  using site = draftFolder({ "site.yaml": yaml });
  const content = new TextEncoder().encode("device,name,address\nq,a,40001\nq,b,40002\np,a,40001\np,c,40003\n");
  const tags = tagsOf(await site.check({ sheet: { content, file: "list.csv", replace: true } }));
  assert.deepEqual(Object.keys(tags), ["p.a", "p.c", "q.a", "q.b"]);
});

Deno.test("a device is renamed though another spells their shared list differently", async () => {
  using site = draftFolder({
    "site.yaml": `site: w
devices:
  a: { driver: modbus, line: "tcp://192.0.2.1:1", tags_file: list.csv }
  b: { driver: modbus, line: "tcp://192.0.2.2:1", tags_file: ./list.csv }
`,
    "list.csv": "device,name,address\na,x,40001\nb,y,40002\n",
  });
  const report = await site.check({ renames: [{ from: "a", to: "c" }] });
  assert.equal(report.said, "");
  assert.deepEqual(Object.keys(tagsOf(report)), ["c.x", "b.y"]);
});

Deno.test("a changed workbook is told by its size and hash, in each language", () => {
  using site = draftFolder(FILES);
  const after = { "a.xlsx": writeWorkbook([["name", "address"]]) };
  const [{ lines, linesKo }] = site.ask("compare", { before: {}, after })[0].hunks;
  assert.match(lines.join(), /^\+a workbook of \d+ bytes, \w{8}$/);
  assert.match(linesKo.join(), /^\+통합 문서 \d+바이트, \w{8}$/);
});
