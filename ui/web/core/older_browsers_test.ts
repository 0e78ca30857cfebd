import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const NOT_SUPPLIED = new RegExp(
  [
    /\bObject\.groupBy|\bArray\.fromAsync|\bPromise\.(withResolvers|try)\b|\bAbortSignal\.any|\bURL\.(canParse|parse)\b/,
    /\bIterator\.|\bRegExp\.escape|\bTemporal\.|\bIntl\.DurationFormat|\bMath\.sumPrecise|\bpopover\b/,
    /\.(union|intersection|difference|isSubsetOf|isSupersetOf|isDisjointFrom|getOrInsert\w*|toBase64|toHex|toArray)\(/,
    /\.(keys|values|entries)\(\)\s*\.(map|flatMap|filter|find|some|every|reduce|forEach|take|drop)\(/,
    /\b(color-mix|light-dark|oklch)\(|\bsubgrid\b/,
  ].map(({ source }) => source).join("|"),
);

Deno.test("what is supplied to a browser that lacks it gives what the built-in gives", async () => {
  const names = ["toReversed", "toSorted", "toSpliced", "with"];
  const use = (list) => [
    list.toReversed(),
    list.toSorted((a, b) => a - b),
    list.toSpliced(1),
    list.toSpliced(1, 1, 7, 8),
    list.with(-1, 0),
    Map.groupBy(new Set(list), (each) => each % 2),
    list,
  ];
  const expected = use([3, 10, 1]);
  const builtIns = [[Map, "groupBy"], ...names.map((name) => [Array.prototype, name])]
    .map(([owner, name]) => [owner, name, owner[name]]);
  try {
    for (const [owner, name] of builtIns) delete owner[name];
    await import("./older_browsers.ts");
    assert.deepEqual(use([3, 10, 1]), expected);
  } finally {
    for (const [owner, name, builtIn] of builtIns) owner[name] = builtIn;
  }
});

Deno.test("the pages use nothing else that came after Chrome 109", () => {
  const web = join(import.meta.dirname, "..");
  const found = readdirSync(web, { recursive: true })
    .filter((file) => /(?<!_test)\.(tsx?|css)$/.test(file))
    .flatMap((file) => NOT_SUPPLIED.exec(readFileSync(join(web, file), "utf8"))?.[0].concat(" in ", file) ?? []);
  assert.deepEqual(found, []);
});
