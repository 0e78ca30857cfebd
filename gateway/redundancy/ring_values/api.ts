/** What the rest of the gateway sees of the values that the ring carries. */

import type { RingSite } from "../ring/api.ts";

export const RING_DRIVER = "ring";

export const SHARE_LIMITS = {
  /** Of one station. */
  tags: 1000,
  /** How often its tags may be scanned in a second, all together. A text counts as `textWeight` tags. */
  valuesPerS: 10_000,
  textWeight: 10,
  /** Of a text's value, as JSON. */
  textBytes: 512,
  /** Of all names, descriptions and states, as JSON. */
  listBytes: 1_000_000,
} as const;

/** A reader asks this often, and the station that it asks sends every tag as often, changed or not. */
export const ROUND_MS = 250;

/** A device whose tags are those that another station shares. */
export interface RingDeviceConfig {
  name: string;
  description?: string;
  station: string;
  staleAfterMs: number;
}

export interface RingValuesSite extends RingSite {
  ringDevices?: RingDeviceConfig[];
}
