import assert from "node:assert/strict";
import { memoryStore } from "../../../tests/support/memory_store.ts";
import { HistoryFeed } from "./history_feed.ts";
import { TagTable } from "./tag_table.ts";

/** One tag with a history. `play` gives it values, or `stale` and `bad`, and `kept` lists what the history got. */
function fed(keys) {
  const table = new TagTable();
  const { history, samples } = memoryStore();
  const feed = new HistoryFeed(table, history);
  const info = { name: "d.t", device: "d", type: "float32", ...keys };
  const id = table.add(info, 0);
  feed.configure({ on: true, utcMs: 0 });
  return {
    play(...steps) {
      for (const step of steps) {
        if (step === "stale") table.setStale(id, "no reply");
        else if (step === "bad") table.setBad(id, "refused");
        else if (typeof step === "string") table.setText(id, step);
        else table.set(id, step);
        table.commit(0);
      }
    },
    change(keys) {
      table.describe(id, { ...info, ...keys });
      feed.configure({ on: true, utcMs: 0 });
    },
    kept: () =>
      (samples.get("d.t") ?? []).map(({ value, quality }) => quality === "good" ? value : `${quality} ${value}`),
  };
}

Deno.test("a deadband is measured from the last value kept, so a slow drift shows", () => {
  const { play, kept } = fed({ deadband: 0.1 });
  play(0.2, 0.24, 0.28, 0.3, 0.21, 0.39, 0.1);
  assert.deepEqual(kept(), [0.2, 0.3, 0.1]);
});

Deno.test("every change of quality is kept, whatever the deadband", () => {
  const { play, kept } = fed({ deadband: 10 });
  play(1, 2, "stale", "stale", 2, "bad", 2);
  assert.deepEqual(kept(), [1, "stale 2", 2, "bad null", 2]);
});

Deno.test("a text is kept when it changes", () => {
  const { play, kept } = fed({ type: "string" });
  play("RUN", "RUN", "STOP", "stale");
  assert.deepEqual(kept(), ["RUN", "STOP", "stale STOP"]);
});

Deno.test("a tag whose history is turned on starts with its present value, and a new deadband holds at once", () => {
  const { play, change, kept } = fed({ history: false });
  play(1, 2);
  change({ history: undefined });
  play(3);
  change({ history: undefined, deadband: 5 });
  play(4, 8);
  change({ history: false });
  play(20);
  assert.deepEqual(kept(), [2, 3, 8]);
});
