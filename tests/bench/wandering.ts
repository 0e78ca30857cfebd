import { seededRandom } from "../../gateway/engineering/simulation/random.ts";

/**
 * Gives `next(index)`, a new value of one of `count` signals. Each wanders from a random start, and a `float32` uses
 * all its digits, so that their history packs no better than a sensor's.
 */
export function wanderingValues({ seed, type, count }) {
  const random = seededRandom(seed);
  if (type === "float32") {
    const floats = Float32Array.from({ length: count }, () => random() * 1000);
    return (index) => floats[index] += (random() < 0.5 ? -1 : 1) * (0.01 + random());
  }
  const words = Uint16Array.from({ length: count }, () => random() * 65_536);
  return (index) => (words[index] += Math.floor(random() * 20) - 10 || 10) & 0xffff;
}
