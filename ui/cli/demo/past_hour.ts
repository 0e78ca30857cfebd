import { HOUR_MS } from "../../../data/history/layout.ts";
import { freeTags, swing } from "../../../gateway/engineering/simulation/movement.ts";
import { emptySite } from "../../../gateway/site/read_site.ts";
import type { Site } from "../../../gateway/site/site.ts";
import type { Scene, Stage } from "./scene.ts";

const STEP_MS = 2000;

/** Gives a gateway that has no site yet an hour of history, in which the plant moved as it goes on to. */
export async function recordPastHour(
  stage: Stage,
  { site, still, scenes }: { site: Site; still: string[]; scenes: Scene[] },
): Promise<void> {
  const { gateway, plant } = stage;
  const { tags: table, clock, history } = gateway;
  await gateway.apply({ ...emptySite(), history: site.history });
  const nowMs = clock.utc();
  const played = site.devices.flatMap(({ tags }) => tags).filter(({ type }) => type !== "string").map(({ name }) =>
    plant.tag(name)
  );
  const moving = new Set(freeTags(played).filter(({ config }) => !still.includes(config.name)));
  const stepped = scenes.flatMap(({ step, own = [] }) => step ? own : []);
  const pens = played.filter((tag) => {
    const { name, writable } = tag.config;
    return moving.has(tag) || (still.includes(name) ? stepped.some((start) => name.startsWith(start)) : writable);
  }).map((tag) => ({ id: table.add(tag.config, nowMs), valueAt: moving.has(tag) ? swing(tag) : () => tag.get() }));
  for (let utcMs = nowMs - HOUR_MS; utcMs < nowMs; utcMs += STEP_MS) {
    for (const scene of scenes) scene.step?.(stage, utcMs);
    for (const { id, valueAt } of pens) table.set(id, Number(valueAt(utcMs)));
    table.commit(utcMs);
  }
  await history.flush();
  for (const { id } of pens) table.remove(id);
}
