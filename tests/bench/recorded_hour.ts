import { at, testStore } from "../../data/test_store.ts";
import { shortestFloat32 } from "../../gateway/core/tags/rounding.ts";
import { wanderingValues } from "./wandering.ts";

/**
 * Has the store record and close one whole hour, on a hurried clock, and gives its file. Tag `plc.level.N` changes every
 * `secondsOf(N)` seconds.
 */
export async function recordHour(folder, { count, type, secondsOf }) {
  const tags = Object.fromEntries(Array.from({ length: count }, (_, id) => [`plc.level.${id}`, "number"]));
  const next = wanderingValues({ seed: "an hour", type, count });
  await using store = await testStore(folder, { minute: 59, tags });
  for (let second = 59 * 60; second < 120 * 60; second++) {
    if (second % 30 === 0) await store.runTo((second + 30) / 60);
    for (let id = 0; id < count; id++) {
      if (second % secondsOf(id) === 0) store.history.append(id, at(second / 60) + 317, shortestFloat32(next(id)), 0);
    }
  }
  await store.runTo(130);
  await store.closed(1);
  return store.pathOf(1);
}
