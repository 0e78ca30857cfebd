import { inSlices } from "../../base/slices.ts";
import type { DerivedConfig } from "../../control_room/derived/config.ts";
import type { DeviceConfig } from "../../core/devices/config.ts";
import { withTags } from "../../core/expressions/expression.ts";
import { sameSource } from "../../core/scan/replace_tags.ts";
import type { TagConfig } from "../../core/tags/tag_config.ts";
import type { Rename } from "../../formats/config/marks.ts";
import type { Site } from "../../site/site.ts";

/** Bounds the work on a list whose names are all new. */
const MOST = 20_000;
/** Of renamed expressions that read each other. */
const DEPTH = 4;

/** What a change by hand seems to rename: a name goes, and just one comes that reads the same thing in the plant. */
export async function likelyRenames(before: Site, after: Site): Promise<Rename[]> {
  const devices = await pairUp(
    before.devices,
    after.devices,
    (device) => JSON.stringify([device.driver, device.line.bus, device.options]),
  );
  let renames = devices;
  const olds = new Map<string, DeviceConfig>(before.devices.map((device) => [device.name, device]));
  const meaning = ({ address, type, signal }: TagConfig): string => `${address} ${type} ${signal?.bits}`;
  for (const device of after.devices) {
    const old = olds.get(device.name);
    if (old && sameSource(old, device)) renames = renames.concat(await pairUp(old.tags, device.tags, meaning));
  }
  renames = renames.concat(await derivedRenames(before, { after, known: renames }));
  // The tags of a count go with their name.
  const stem = (name: string): string => name.replace(/\.\d+$/, "");
  renames = renames.slice(0, MOST);
  const staying = new Set<string>();
  if (renames.some(({ from }) => from !== stem(from))) {
    await inSlices(
      after.devices.flatMap(({ tags }) => tags),
      (tags) => tags.forEach(({ name }) => staying.add(stem(name))),
    );
  }
  const whole = renames.map(({ from, to }) =>
    stem(from).includes(".") && !staying.has(stem(from)) && from.slice(stem(from).length) === to.slice(stem(to).length)
      ? { from: stem(from), to: stem(to) }
      : { from, to }
  );
  return [...new Map(whole.map((rename) => [rename.from, rename])).values()];
}

/** An expression is the same one also if the tags that it reads seem to be renamed. */
async function derivedRenames(before: Site, { after, known }: { after: Site; known: Rename[] }): Promise<Rename[]> {
  let found: Rename[] = [];
  for (let round = 0; round < DEPTH; round++) {
    const names = new Map([...known, ...found].map(({ from, to }) => [from, to]));
    const follow = (tag: string): string =>
      names.get(tag) ?? tag.replace(/^[^.]*/, (device) => names.get(device) ?? device);
    const meaning = ({ rule, tags }: DerivedConfig): string =>
      JSON.stringify(
        rule.kind === "expression"
          ? withTags(rule.expression, follow)
          : rule.kind === "memory"
          ? [rule, { ...tags[0], name: "" }]
          : rule,
      );
    const next = await pairUp(before.derived, after.derived, meaning);
    if (next.length <= found.length) break;
    found = next;
  }
  return found;
}

async function pairUp<T extends { name: string }>(
  before: T[],
  after: T[],
  meaning: (each: T) => string,
): Promise<Rename[]> {
  if (before.every(({ name }, index) => name === after[index]?.name)) return [];
  const [gone, come] = [
    await onlyIn(before, { others: after, meaning }),
    await onlyIn(after, { others: before, meaning }),
  ];
  return [...gone].flatMap(([key, names]) =>
    names.length === 1 && come.get(key)?.length === 1 ? [{ from: names[0]!, to: come.get(key)![0]! }] : []
  );
}

async function onlyIn<T extends { name: string }>(
  list: T[],
  { others, meaning }: { others: T[]; meaning(each: T): string },
): Promise<Map<string, string[]>> {
  const names = new Set(others.map(({ name }) => name));
  const found = new Map<string, string[]>();
  await inSlices(list, (slice) => {
    for (const each of slice) if (!names.has(each.name)) found.getOrInsert(meaning(each), []).push(each.name);
  });
  return found;
}
