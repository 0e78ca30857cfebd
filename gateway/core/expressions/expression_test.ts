import assert from "node:assert/strict";
import * as fc from "fast-check";
import { BAD, GOOD, STALE } from "../../../data/quality.ts";
import { plain } from "../../../messages/message.ts";
import { evaluate } from "./evaluate.ts";
import { parseExpression } from "./expression.ts";

const TAGS = {
  "feed-pump.speed": { value: 6, quality: GOOD },
  "1호기.온도": { value: 20, quality: GOOD },
  "1.5": { value: 9, quality: GOOD },
  "a.old": { value: 1, quality: STALE, reason: plain("old") },
  "a.dead": { value: 0, quality: BAD, reason: plain("dead") },
};
const run = (text) => evaluate(parseExpression(text).expression, (tag) => TAGS[tag]);

Deno.test("operators bind as in arithmetic, and names may hold hyphens and Korean", () => {
  for (
    const [text, value] of Object.entries({
      "1 + 2 * 3 - 8 / 4 % 3": 5,
      "10 - 3 - 2": 5,
      "-feed-pump.speed*(1호기.온도 - -1)": -126,
      "'1.5' + 1.5 + 1e-1 + 1e+1 + 0x10": 36.6,
      "0.1 + 0.2 == 0.3": 1,
      "not 1 > 2 AND true or false and false": 1,
      "round(-2.5) + round(1.26, 1) + max(1, 2, 3) + mean(1, 2) + pow(2, 3)": 10.8,
      "bit(-32768, 15) + bit(5, 1)": 1,
      "0 * -1": 0,
    })
  ) assert.equal(run(text).value, value, text);
});

Deno.test("a result is as good as the tags that it needed, and says why it is not", () => {
  for (
    const [text, outcome] of Object.entries({
      "a.old + 1": [STALE, "old"],
      "a.old + a.dead * 0": [BAD, "dead"],
      "1 % 0": [BAD, "division by zero"],
      "sqrt(-1)": [BAD, "the square root of a negative number"],
      "1 / exp(1000)": [BAD, "the result of exp is not a finite number"],
      "if(1, 2, 1 / 0)": [GOOD, undefined],
      "if(a.dead, 1, 1)": [BAD, "dead"],
      "a.dead or 1": [GOOD, undefined],
      "a.dead or 0": [BAD, "dead"],
      "a.dead or a.old": [BAD, "dead"],
      "a.dead and 1": [BAD, "dead"],
    })
  ) assert.deepEqual([run(text).quality, run(text).reason?.en], outcome, text);
  assert.equal(run("a.dead or 1").value, 1);
});

Deno.test("a mistake says where it is and what to try, and nothing but the listed functions can be called", () => {
  for (
    const [text, problem] of [
      ["", /ends too soon \(add a number or a tag\)/],
      ["(1 + 2", /add an operator or "\)"/],
      ["a.x = 1", /"=" at character 5 \(try ==\)/],
      ["1 < a.x < 5", /chains two comparisons/],
      ["sqr(4)", /did you mean sqrt\?/],
      ["1-abs(2)", /spaces round a minus/],
      ["pow(2)", /too few values \(try pow\(a.x, 2\)\)/],
      ["constructor(1)", /not a function/],
      ["Deno.exit(1)", /not a function/],
      ["a.x['b']; 1", /cannot have "\["/],
      [`${"(".repeat(33)}1${")".repeat(33)}`, /nested deeper/],
      [`${"-".repeat(500)}1`, /nested deeper/],
      ["1+".repeat(501), /longer than the limit/],
    ]
  ) assert.match(parseExpression(text).problem.en, problem, text);
});

Deno.test("any text is refused, or gives a finite number or a reason", () => {
  const piece = fc.constantFrom(..."( ) , - + * / % < == not and if( min( ln( bit( 0 1e308 2.5 a.old ' 가".split(" "));
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 9 }), (pieces) => {
      const { expression, problem } = parseExpression(pieces.join(" "));
      const result = problem ? undefined : evaluate(expression, () => TAGS["a.old"]);
      return !result || (result.quality === BAD ? !!result.reason : Number.isFinite(result.value));
    }),
    { seed: 1, numRuns: 5000 },
  );
});

Deno.test("bit operators bind tighter than comparisons and looser than sums, and keep 53 bits", () => {
  const values = {
    "0x1234 & 0x70": 0x30,
    "0x1234 & 0x70 == 0x30": 1,
    "0x1234 >> 4 & 7": 3,
    "1 | 2 & 4": 1,
    "1 << 2 + 1": 8,
    "1 << 40 | 1": 2 ** 40 + 1,
    "-1 & 0xFFFF": 0xffff,
    "xor(0xFF, 0x0F)": 0xf0,
  };
  for (const [text, value] of Object.entries(values)) {
    assert.deepEqual([run(text).value, run(text).quality], [value, GOOD], text);
  }
  for (const text of ["1.5 & 1", "1 << 53", "1 >> -1"]) assert.equal(run(text).quality, BAD, text);
  assert.match(parseExpression("2 ^ 3").problem.en, /pow.*xor/);
});
