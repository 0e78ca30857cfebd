/** What people write. Each target is one round, and throws at a fault. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parse, stringify } from "yaml";
import { BAD, GOOD } from "../../data/quality.ts";
import { BUILT_IN_DRIVERS } from "../../drivers/registry.ts";
import { evaluate } from "../../gateway/core/expressions/evaluate.ts";
import { givesBit, parseExpression, renamedExpression } from "../../gateway/core/expressions/expression.ts";
import { SiteFolder } from "../../gateway/formats/config/site_folder.ts";
import { yamlItems } from "../../gateway/formats/config/yaml_items.ts";
import { readTable } from "../../gateway/formats/sheets/table.ts";
import { readProtocol } from "../../gateway/site/protocol_file/read_protocol.ts";
import { readSiteItem } from "../../gateway/site/read_site.ts";
import { CASES, deviceOf } from "../drivers/cases.ts";
import { siteOf } from "../support/site_of.ts";

const inRepository = (path) => new URL(`../../${path}`, import.meta.url);
const PROTOCOLS = ["ab-plc5", "field-unit", "melsec-format1", "modbus-rtu"];
const ADDRESSES = ["T4:0.ACC", "B3/37", "ST9:1", "I:1.0/3", "%IX0.1.15", "M0012F", "D100.3", "%ML25", "400001"];
const EXPRESSIONS = [
  "sqrt(3) * 0.38 * pump.current",
  "gas.leak1 or not gas.leak2 and a.b >= -1.5e3",
  "if(a.b > 2, min(a.c, 4) / a.d, abs('드럼.수위' - 1))",
];

/** An address is refused in words, or is a whole place that its own name leads back to. */
export async function addresses(mutate) {
  const each = mutate.pick(CASES);
  const { devices: [config] } = await siteOf({ devices: { d: deviceOf(each) } });
  const driver = BUILT_IN_DRIVERS.find(({ name }) => name === each.driver);
  const device = driver.parseOptions(config.options);
  const own = [each.address(1, 3), each.bit, each.float].filter(Boolean);
  for (let n = 0; n < 1000; n++) {
    const point = driver.locate(mutate.text(mutate.pick(mutate.pick([own, ADDRESSES]))), device);
    if (point.problem) continue;
    const { area, offset, bit = 0 } = point;
    const { sizeBytes, cellBytes } = driver.limits(area, device, each.framing);
    assert.ok(offset >= 0 && offset < sizeBytes && offset % cellBytes === 0, `${each.name}: offset ${offset}`);
    assert.ok(Number.isInteger(bit) && bit >= 0 && bit < 8 * cellBytes, `${each.name}: bit ${bit}`);
    if (!driver.addressOf || point.readOnly) continue;
    const again = driver.locate(driver.addressOf(point, device), device);
    assert.deepEqual([again.area, again.offset, again.bit ?? 0], [area, offset, bit], `${each.name}: it moved`);
  }
}

/** An expression is refused in words, or gives a finite number or a bad value. */
export function expressions(mutate) {
  for (let n = 0; n < 1000; n++) {
    const text = mutate.text(mutate.pick(EXPRESSIONS));
    const { expression, problem } = parseExpression(text);
    if (problem) continue;
    givesBit(expression, () => false);
    assert.deepEqual(parseExpression(renamedExpression(text, [])), { expression });
    const { value, quality } = evaluate(expression, () => ({ value: mutate.pick([0, -1, 1e308]), quality: GOOD }));
    assert.ok(quality === BAD || Number.isFinite(value), `it gives ${value}`);
  }
}

const mutatedYaml = (mutate, text) =>
  mutate.random() < 0.3 ? mutate.text(text) : stringify(mutate.value(parse(text, { merge: true })) ?? null);

export function protocols(mutate) {
  const text = readFileSync(inRepository(`drivers/custom/protocols/${mutate.pick(PROTOCOLS)}.yaml`), "utf8");
  for (let n = 0; n < 10; n++) {
    const { option, problems } = readProtocol(mutatedYaml(mutate, text), "protocol.yaml");
    assert.ok(option || problems.length > 0);
  }
}

/** The example cabinet, which is only read. The key is any file that is long enough. */
export async function sites(mutate) {
  const path = inRepository("docs/examples/cabinet/site.yaml").pathname;
  const text = readFileSync(path, "utf8").replace("pair.key", "meter.csv").replace(/^ {2}\w+\d\d?: \{ <<.*\n/gm, "");
  for (let n = 0; n < 3; n++) {
    const problems = [];
    const root = yamlItems(mutatedYaml(mutate, text), { file: "site.yaml", problems });
    assert.ok(root && await readSiteItem(root, new SiteFolder(path)) || problems.length > 0);
  }
}

export function sheets(mutate) {
  const file = mutate.pick(["docs/examples/cabinet/meter.csv", "tests/support/boiler_tags.xlsx"]);
  const bytes = readFileSync(inRepository(file));
  for (let n = 0; n < 20; n++) {
    const problems = [];
    assert.ok(readTable(mutate.bytes(bytes), { file, problems, needed: [] }) || problems.length > 0);
  }
}
