import { HOUR_MS } from "../../../data/history/layout.ts";
import { freeTags, swing } from "../../../gateway/engineering/simulation/movement.ts";
import { emptySite } from "../../../gateway/site/read_site.ts";
import type { Site } from "../../../gateway/site/site.ts";
import type { Stage } from "./scene.ts";

const STEP_MS = 2000;

/** Gives a gateway that has no site yet an hour of history, in which the plant moved as it goes on to. */
export async function recordPastHour(
  { gateway, plant }: Stage,
  { site, still }: { site: Site; still: string[] },
): Promise<void> {
  const { tags: table, clock, history } = gateway;
  await gateway.apply({ ...emptySite(), history: site.history });
  const nowMs = clock.utc();
  const played = site.devices.flatMap(({ tags }) => tags).filter(({ type }) => type !== "string").map(({ name }) =>
    plant.tag(name)
  );
  const moving = new Set(freeTags(played));
  const pens = played.filter((tag) => (moving.has(tag) || tag.config.writable) && !still.includes(tag.config.name)).map(
    (tag) => ({
      id: table.add(tag.config, nowMs),
      valueAt: moving.has(tag) ? swing(tag) : () => tag.get(),
    }),
  );
  for (let utcMs = nowMs - HOUR_MS; utcMs < nowMs; utcMs += STEP_MS) {
    for (const { id, valueAt } of pens) table.set(id, Number(valueAt(utcMs)));
    table.commit(utcMs);
  }
  await history.flush();
  for (const { id } of pens) table.remove(id);
}
