import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { unzipSync, zipSync } from "fflate/browser";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { readSite } from "../../site/read_site.ts";
import { formatProblem } from "../config/problems.ts";
import { readTable } from "./table.ts";
import { writeWorkbook } from "./write_xlsx.ts";

/** Made with openpyxl. */
const WORKBOOK = Deno.readFileSync(new URL("../../../tests/support/boiler_tags.xlsx", import.meta.url));
const CLEAN = "name,address,scale,unit,alarm_high\n수위,holding:0,0.5,%,90\nflow,holding:1,,t/h,\n";

async function listed(content, devices = ["m"]) {
  using folder = scratchFolder();
  folder.write("list", content);
  const device = (name) => [name, { driver: "modbus", line: "tcp://192.0.2.1:502", tags_file: "list" }];
  const { site, problems } = await readSite(
    folder.write("site.yaml", { devices: Object.fromEntries(devices.map(device)) }),
  );
  return site?.devices.flatMap(({ tags }) => tags) ??
    problems.map((each) => formatProblem(each).replace(`${folder.path}/`, "")).join("\n");
}

function cells(bytes, options) {
  const problems = [];
  const table = readTable(bytes, { file: "", problems, needed: [], ...options });
  return table ? [table.titles, ...table.rows.map((row) => row.map(({ text }) => text))] : problems[0].message;
}

const semicolons = CLEAN.replaceAll(",", ";").replace("0.5", "0,5");
const FORMS = {
  "a BOM and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
  "UTF-16 with tabs": Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
  "CP949": Buffer.from(CLEAN.replace("수위", "\xbc\xf6\xc0\xa7"), "latin1"),
  "semicolons and decimal commas": semicolons,
  "line breaks within titles": CLEAN.replace("name", '"태그\n이름"').replace("alarm_high", '"alarm\nhigh"'),
  "an inch mark in a title": `Pipe 2" list,,\n${
    CLEAN.replace("alarm_high", "alarm_high,#").replace(",90", ',90,valve 2"')
  }`,
  "a sep= line": `sep=;\n${semicolons}`,
  "a decimal comma in quotes": CLEAN.replace("0.5", '"0,5"'),
  "a title, empty rows and empty columns": `Tags, boiler house\n\n${
    CLEAN.replace(/^(?=.)/gm, ",").replaceAll("\n", ",,\n,,,\n")
  }`,
  "spaces and capitals": CLEAN.replace(/^.*/, (header) => header.toUpperCase()).replaceAll(",", " ,\u00a0"),
  "Korean headers": CLEAN.replace(/^.*/, "태그 이름,주소,배율,단위,상한"),
  "headers in two languages": CLEAN.replace(/^.*/, "태그명(Tag),Address (주소),Scale Factor,단위,상한 (H)"),
  "UTF-16 with no BOM and a Korean word first": Buffer.from(CLEAN.replace("name", "태그"), "utf16le"),
  "the same, high byte first": Buffer.from(CLEAN.replace("name", "태그"), "utf16le").swap16(),
  "a header that is repeated": CLEAN.replace("flow", `${CLEAN.split("\n")[0]}\nflow`),
  "a workbook": writeWorkbook(CLEAN.split("\n").map((row) => row.split(",").map((cell) => Number(cell) || cell))),
};

for (const [form, content] of Object.entries(FORMS)) {
  Deno.test(`a tag list gives the same tags with ${form}`, async () => {
    const tags = await listed(content);
    assert.deepEqual(tags, await listed(CLEAN));
    assert.deepEqual([tags.length, tags[0].scale, tags[0].alarm], [2, 0.5, { high: 90 }]);
  });
}

Deno.test("a number that can be read two ways is refused by its row, below a cell of two lines too", async () => {
  assert.match(
    await listed('name,address,description,max\na,40001,"one\ntwo",\nb,40002,,"1,500"\n'),
    /^list:4:4 .*thousands mark/,
  );
});

Deno.test("a bare decimal comma, a Western code page and a header that says two things are refused", async () => {
  assert.match(await listed("name,address,scale,offset,unit\na,40001,1,5,,\n"), /^list:2:3 .*scale may be 1,5/);
  assert.match(await listed(Buffer.from("name,address,unit\na,40001,°C\n", "latin1")), /save it as UTF-8/);
  assert.match(await listed("name,address,max (low)\na,40001,1\n"), /^list:1:3 .*unknown column/);
});

Deno.test("a device column shares a list out, and a row for no device is refused", async () => {
  const list = "device,name,address\nm,a,40001\nN,b,40002\n";
  assert.deepEqual((await listed(list, ["m", "n"])).map(({ name }) => name), ["m.a", "n.b"]);
  assert.match(await listed(list), /^list:3:2 no device named "N"/);
});

Deno.test("a workbook's cells read as they show, and its hidden sheets not at all", () => {
  assert.deepEqual(cells(WORKBOOK, { sheet: "태그" }).slice(1).map((row) => row.slice(2, 5)), [
    ["보일러", "드럼 수위", "40001"],
    ["보일러", "증기 압력(주)", "holding:1"],
    ["보일러", "버너_운전", "00001"],
  ]);
  assert.deepEqual(cells(WORKBOOK, { sheet: "odd" })[1], ["90%", "=1/10", "true", "#N/A", "0.3"]);
  assert.equal(cells(WORKBOOK, { sheet: "표지" })[0][2], "2026-01-31");
  assert.match(cells(WORKBOOK, { sheet: "old" }), /no table on a sheet named old/);
});

Deno.test("any text comes back from a workbook", () => {
  const rows = [["a", "b"], ["<&>\"'", "_x0041_ \x01 two\nlines"], ["=1+1", "007"]];
  assert.deepEqual(cells(writeWorkbook(rows)), rows);
});

Deno.test("a workbook that is cut short, swells or is no workbook is refused", () => {
  const sheet = (content) =>
    zipSync({ ...unzipSync(writeWorkbook([])), "xl/worksheets/sheet1.xml": Buffer.from(content) });
  assert.match(cells(WORKBOOK.subarray(0, -300)), /damaged/);
  assert.match(cells(sheet(Buffer.alloc(3 * 2 ** 20)), { maxUnpackedBytes: 2 ** 20 }), /unpacks to more than/);
  assert.match(cells(sheet(`<a>${'<row><c r="AMJ1"><v>1</v></c></row>'.repeat(4000)}</a>`)), /more than the limit/);
  assert.match(cells(sheet('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')), /damaged/);
  assert.match(cells(zipSync({ "content.xml": Buffer.from("<a/>") })), /not an Excel workbook/);
  assert.match(cells(Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0)), /old \.xls/);
});

Deno.test("a point before three digits is refused where another number has a decimal comma", async () => {
  const book = (scale) => writeWorkbook([["name", "address", "scale", "max"], ["a", "40001", scale, "3.000"]]);
  assert.match(await listed(book("0,1")), /^list:2:4 .*another number has a decimal comma/);
  assert.match(await listed('name,address,scale,max\na,40001,"0,1",3.000\n'), /another number has a decimal comma/);
  assert.deepEqual(await listed(book(0.1)), await listed("name,address,scale,max\na,40001,0.1,3\n"));
});

Deno.test("ditto marks are refused, and do not swallow a row", async () => {
  for (
    const list of [
      'a,40001,bar,x\nb,40002,",y\nc,40003,",z\n',
      'a,40001,bar\nb,40002,"\nc,40003,"\n',
      'a,40001,bar\nb, 40002, ", y\nc, 40003, ", z\n',
      'a,40001\n",40002\n",40003\n',
    ]
  ) {
    assert.match(await listed(`name,address,unit,description\n${list}`), /^list:3:1 a lone "/);
  }
});

Deno.test("a bit's address that a workbook keeps as a number is read as it shows, or refused", async () => {
  const styles = Buffer.from('<s><cellXfs><xf numFmtId="2"/></cellXfs></s>');
  const withTwoPlaces = (address) =>
    listed(zipSync({ ...unzipSync(writeWorkbook([["name", "address"], ["a", address]])), "xl/styles.xml": styles }));
  assert.equal((await withTwoPlaces(40001.1))[0].point.bit, 10);
  assert.match(await withTwoPlaces(40001), /40001\.00 may be a register or its bit 0/);
  assert.match(await listed(writeWorkbook([["name", "address"], ["a", 40001.1], ["b", 40001.1]])), /typed as \.10/);
  assert.equal((await listed(writeWorkbook([["name", "address"], ["a", "40001.1"], ["b", "40001.1"]]))).length, 2);
});
