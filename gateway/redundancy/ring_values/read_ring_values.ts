/** The devices whose driver is `ring`, and the check of what `ring.share` names. */

import { suggest } from "../../base/suggest.ts";
import { ANY_DEVICE_FIELDS, checkDeviceName, hasDriver } from "../../core/devices/fields.ts";
import { defineSection, mayFit, type SectionContext } from "../../core/section.ts";
import type { CoreSite } from "../../core/site.ts";
import { fits } from "../../core/tags/name_pattern.ts";
import { duration, entriesOf, quoted, readKeys, required, text } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import type { RingConfig, RingSite } from "../ring/api.ts";
import { timingOf } from "../ring/timing.ts";
import { RING_DRIVER, type RingDeviceConfig, type RingValuesSite, ROUND_MS, SHARE_LIMITS } from "./api.ts";
import { say } from "./messages.ts";

/** For a pair's takeover, beyond the silence that the ring itself bears. */
const TAKEOVER_MS = 2000;
/** What a scan of 0, as fast as the line allows, counts as. */
const FASTEST_SCAN_MS = 10;
const MAX_PATTERNS = SHARE_LIMITS.tags;

const OPTION_FIELDS = { station: required(text(say.helpStation), "pump-house") };

const FIELDS = {
  driver: ANY_DEVICE_FIELDS.driver,
  description: ANY_DEVICE_FIELDS.description,
  options: required(ANY_DEVICE_FIELDS.options, "{ station: pump-house }"),
  stale_after: duration(say.helpStaleAfter, { minMs: 4 * ROUND_MS, maxMs: 72 * 3_600_000 }),
};

type Context = SectionContext<CoreSite & RingSite>;

/** Has no keys of its own. It is read once all tags that can be shared are known. */
export const RING_VALUES_SECTION = defineSection({
  fields: {},
  driver: {
    name: RING_DRIVER,
    fields: FIELDS,
    options: OPTION_FIELDS,
    yieldsToPlugin: true,
    choices: (root) => ({ station: stationsOf(root).filter((name) => name !== root.get("site")?.content) }),
  },
  read(_, context: Context): Pick<RingValuesSite, "ringDevices"> {
    const items = context.unpolled.filter((item) => hasDriver(item, RING_DRIVER));
    checkShare(context, items);
    const ringDevices = readDevices(items, context);
    return ringDevices.length > 0 ? { ringDevices } : {};
  },
});

/** It outlasts a cut medium, and a takeover of the sharing pair. */
export function usualStaleAfterMs(ring: RingConfig): number {
  return Math.ceil(timingOf(ring).lostMs) + TAKEOVER_MS;
}

function stationsOf(root: Item): string[] {
  return entriesOf(root.get("ring")?.get("stations")).map(({ key }) => key);
}

function readDevices(items: Item[], { root, site: { name: own, ring } }: Context): RingDeviceConfig[] {
  const readers = new Map<string, Item>();
  return items.flatMap((item): RingDeviceConfig[] => {
    checkDeviceName(item);
    const { description, options, stale_after: staleAfterMs } = readKeys(item, FIELDS);
    const station = options && readKeys(options, OPTION_FIELDS).station?.normalize();
    if (!root.get("ring")) item.failAt("driver", say.noRing);
    // A ring that has a mistake has been reported.
    if (!ring || !options || station === undefined) return [];
    const others = stationsOf(root).filter((name) => name !== own);
    const first = readers.getOrInsert(station, item);
    if (station === own) options.failAt("station", say.ownStation({ station }));
    else if (!others.includes(station)) {
      options.failAt("station", say.noStation({ station: quoted(station), advice: suggest(station, others) }));
    } else if (first !== item) options.failAt("station", say.readTwice({ station, device: first.key }));
    return [{ name: item.key, description, station, staleAfterMs: staleAfterMs ?? usualStaleAfterMs(ring) }];
  });
}

function checkShare({ root, site: { ringShare: patterns, devices }, unpolled, tags }: Context, readers: Item[]): void {
  if (!patterns) return;
  const [ring, known] = [root.get("ring")!, tags()];
  if (patterns.length > MAX_PATTERNS) return ring.failAt("share", say.tooManyPatterns({ limit: MAX_PATTERNS }));
  const shared = known.filter(({ name }) => patterns.some((pattern) => fits(name, pattern)));
  const others = unpolled.filter((item) => !readers.includes(item));
  for (const pattern of patterns.filter((pattern) => !mayFit(pattern, { known: shared, unpolled: others }))) {
    const isRead = mayFit(pattern, { known: [], unpolled: readers });
    ring.failAt("share", (isRead ? say.notSharedOn : say.noTagFits)({ pattern: quoted(pattern) }), "warning");
  }
  if (shared.length > SHARE_LIMITS.tags) {
    return ring.failAt("share", say.tooManyTags({ count: shared.length, limit: SHARE_LIMITS.tags }));
  }
  const scansMs = new Map(devices.flatMap(({ tags, scanMs }) => tags.map((tag) => [tag.name, tag.scanMs ?? scanMs])));
  const rate = Math.round(shared.reduce((sum, { name, type }) => {
    const periodMs = Math.min(Math.max(scansMs.get(name) ?? ROUND_MS, FASTEST_SCAN_MS), ROUND_MS);
    return sum + (type === "string" ? SHARE_LIMITS.textWeight : 1) * 1000 / periodMs;
  }, 0));
  if (rate > SHARE_LIMITS.valuesPerS) ring.failAt("share", say.tooFast({ rate, limit: SHARE_LIMITS.valuesPerS }));
}
