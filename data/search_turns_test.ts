import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { SearchesBusyError } from "./disk_health.ts";
import { MOST_CLIENTS, SearchTurns, SHORT_TURNS } from "./search_turns.ts";

/** `search` notes its name in `steps` at each of its turns. */
function rig() {
  const [turns, steps] = [new SearchTurns(), []];
  const search = (name, count, signal) =>
    turns.run(signal, async (inTurn) => {
      for (let turn = 0; turn < count; turn++) await inTurn(() => (steps.push(name), setImmediate()));
    });
  return { search, steps };
}

Deno.test("a crowd of long searches is capped, holds up no other, and ends with its clients", async () => {
  const { search, steps } = rig();
  const clients = Array.from({ length: MOST_CLIENTS.long + 1 }, () => new AbortController());
  const crowd = clients.map(({ signal }) => search("long", Infinity, signal).catch((error) => error));
  assert.ok(await crowd.at(-1) instanceof SearchesBusyError);
  steps.length = 0;
  await Promise.all([search("own", 3 * SHORT_TURNS), search("short", SHORT_TURNS, new AbortController().signal)]);
  const crowdTurns = steps.filter((name) => name === "long").length;
  assert.ok(crowdTurns >= SHORT_TURNS && crowdTurns <= 4 * SHORT_TURNS, `${crowdTurns}`);
  for (const client of clients) client.abort();
  steps.length = 0;
  assert.equal((await Promise.all(crowd)).filter(({ name }) => name === "AbortError").length, MOST_CLIENTS.long);
  assert.deepEqual(steps, []);
  await search("next", 2 * SHORT_TURNS, new AbortController().signal);
});

Deno.test("clients are counted, and not the searches that each makes", async () => {
  const { search } = rig();
  const signals = Array.from({ length: MOST_CLIENTS.all }, () => new AbortController().signal);
  const admitted = [...signals, ...signals, undefined].map((signal) => search("", 1, signal));
  await assert.rejects(search("", 1, new AbortController().signal), SearchesBusyError);
  await Promise.all(admitted);
});
