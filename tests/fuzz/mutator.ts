import { Buffer } from "node:buffer";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";

const ODD_BYTES = [0, 1, 2, 3, 4, 5, 6, 0x10, 0x15, 0x7f, 0x80, 0xff];
const ODD_NUMBERS = [0, -1, 1, 0.5, 16, 255, 256, 65_535, 65_536, 2 ** 31, 2 ** 32, 2 ** 53, 1e308];
const ODD_WORDS = [
  "",
  "__proto__",
  "constructor",
  "toString",
  "수위",
  "\0",
  "\ud800",
  "NaN",
  "1e999",
  ...".:/%'\"(,-\n",
];
const ODD_VALUES = [null, undefined, true, [], {}, [null], [[]], "x"];

/** Makes one to three small changes to bytes, a text or a JSON value. The same seed makes the same changes. */
export function mutator(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  const repeated = (change) => (input) => Array.from({ length: 1 + below(3) }).reduce(change, input);

  /** Cuts, drops, repeats or adds a stretch. */
  function spliced(list, odd) {
    const at = below(list.length + 1);
    const end = at + 1 + below(pick([1, 4, 40]));
    const copies = Array(pick([1, 1, 30])).fill(list.slice(at, end)).flat();
    return pick([
      () => list.slice(0, at),
      () => list.toSpliced(at, end - at),
      () => [...list.slice(0, at), ...copies, ...list.slice(at)],
      () => list.toSpliced(at, 0, odd),
      () => list.toSpliced(at, 1, odd),
      () => list.toSpliced(at, 1, odd),
    ])();
  }

  function bytes(input) {
    const copy = Buffer.from(input);
    if (random() < 0.7) return Buffer.from(spliced([...copy], pick([pick(ODD_BYTES), below(256)])));
    // This keeps the sum, and so reaches what lies behind a checksum.
    const step = 1 << below(8);
    copy[below(copy.length)] += step;
    copy[below(copy.length)] -= step;
    return copy;
  }

  const text = (input) =>
    spliced(input.match(/\w+|[^]/g) ?? [], String(pick(pick([ODD_WORDS, ODD_NUMBERS, input.match(/\w+/g) ?? [""]]))))
      .join("");

  function value(input) {
    const keys = input && typeof input === "object" ? Object.keys(input) : [];
    if (keys.length > 0 && random() < 0.9) {
      const key = pick(keys);
      return Object.assign(Array.isArray(input) ? [...input] : { ...input }, { [key]: value(input[key]) });
    }
    if (random() < 0.4) return structuredClone(pick(ODD_VALUES));
    return typeof input === "string" ? text(input) : pick(ODD_NUMBERS);
  }

  const noted = (change) => (input) => (mutate.count++, mutate.last = repeated(change)(input));
  const mutate = {
    count: 0,
    last: undefined,
    random,
    pick,
    bytes: noted(bytes),
    text: noted(text),
    value: noted(value),
  };
  return mutate;
}
