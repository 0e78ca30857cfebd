/** Numbers from 0 up to 1 that are the same for the same seed. */
export function seededRandom(seed: number | string): () => number {
  let state = [...String(seed)].reduce((hash, letter) => Math.imul(hash, 31) + letter.codePointAt(0)! | 0, 1);
  return () => {
    state = state + 0x9e3779b9 | 0;
    let mixed = Math.imul(state ^ state >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return ((mixed ^ mixed >>> 16) >>> 0) / 2 ** 32;
  };
}
