const DURATION_UNITS: Record<string, number> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  y: 365 * 86_400_000,
};
const SIZE_UNITS: Record<string, number> = {
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  tb: 1e12,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
  tib: 2 ** 40,
};

function parseQuantity(text: string, units: Record<string, number>): number | undefined {
  if (text === "0") return 0;
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(text) ?? [];
  return Object.hasOwn(units, unit) ? Number(amount) * units[unit]! : undefined;
}

/** `250ms`, `1.5s`, `5m`, `8h`, `90d` or `2y`, in milliseconds. A capital `M` is refused: it may mean months. */
export function parseDuration(text: string): number | undefined {
  return /\d ?M$/.test(text) ? undefined : parseQuantity(text.toLowerCase().replace(/min$/, "m"), DURATION_UNITS);
}

/** `500MB` or `1GiB`, in bytes. */
export function parseSize(text: string): number | undefined {
  return parseQuantity(text.toLowerCase(), SIZE_UNITS);
}

/** Milliseconds as a site file would have them. */
export function formatDuration(ms: number): string {
  const [unit, size] = Object.entries(DURATION_UNITS).findLast(([, size]) => ms >= size && ms % size === 0) ??
    ["ms", 1];
  return unit === "ms" && ms > 1000 ? `${Number((ms / 1000).toFixed(2))}s` : `${Number((ms / size).toFixed(1))}${unit}`;
}

/** A decimal or `0x` number, and nothing else that `Number` would take. */
export function parseNumber(text: string): number | undefined {
  const number = /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0x[0-9a-f]+)$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : undefined;
}
