/** Every power of ten that a double holds exactly. */
const POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Rounds to a count of decimal places, 0 to 22. */
export function roundTo(value: number, places: number): number {
  const power = POWERS[places]!;
  return Math.abs(value) * power < 2 ** 53 ? Math.round(value * power) / power : value;
}

/** Rounds to a count of significant digits. */
export function roundToDigits(value: number, digits: number): number {
  const places = digits - 1 - Math.floor(Math.log10(Math.abs(value)));
  if (places >= 0 && places < POWERS.length) return roundTo(value, places);
  return Number.isFinite(value) ? Number(value.toPrecision(digits)) : value;
}

/** The short decimal that a float32 stands for: 0.1, not 0.10000000149011612. */
export function shortestFloat32(value: number): number {
  if (value === 0) return 0;
  for (let digits = 6; digits < 9; digits++) {
    const short = roundToDigits(value, digits);
    if (Math.fround(short) === value) return short;
  }
  return roundToDigits(value, 9);
}

/** The decimal places that show every multiple of `step` truly, without the noise of binary arithmetic. */
export function placesOf(step: number): number {
  if (step === 0) return 0;
  const most = Math.min(POWERS.length - 1, Math.max(0, Math.ceil(-Math.log10(Math.abs(step)))) + 8);
  let places = 0;
  while (places < most && roundTo(step, places) !== step) places++;
  return places;
}
