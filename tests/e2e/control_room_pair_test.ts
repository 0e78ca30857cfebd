import assert from "node:assert/strict";
import { countingPair } from "../support/counting_pair.ts";
import { reads } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const LOW = "derived.flow:low";
const PUMP = { id: "p", kind: "pump", tag: "u.on", x: 0.5, y: 0.5, w: 0.1, h: 0.1 };

Deno.test("pictures, pens, notes and an alarm's limit and condition outlast a takeover", async () => {
  await using pair = await countingPair("127.0.66", {
    derived: { flow: { expression: "u.level", alarm: { low: "u.n", suppress_when: "not u.on" } } },
  });
  const north = await pair.start("north");
  await pair.becomes(north, "active");
  const south = await pair.start("south");
  await pair.follows(south);
  const low = async (node) => (await node.api("/api/alarms")).find(({ id }) => id === LOW);
  pair.plant.set("u.level", 5);
  pair.plant.set("u.n", 20);
  await reads(north, "u.n", 20);
  assert.equal(await low(north), undefined);
  pair.plant.set("u.on", true);
  const { time } = await waitFor(() => low(south));

  const drawn = { name: "Station", items: [PUMP], stations: ["u"] };
  const { id } = await north.api("/api/pictures/import", { body: drawn });
  await south.api("/api/pen-sets/Flow", { method: "PUT", body: { tags: ["derived.flow"] } });
  await south.api(`/api/alarms/${LOW}/note`, { body: { comment: "strainer is blocked" } });
  await waitFor(async () => (await north.api("/api/pen-sets")).length === 1 && (await low(north)).note);
  await waitFor(async () => (await south.api("/api/pictures")).length === 1);

  await north.stop("SIGKILL");
  await pair.becomes(south, "active");
  assert.partialDeepStrictEqual(await south.api(`/api/pictures/${id}?device=u`), drawn);
  assert.partialDeepStrictEqual(await low(south), { active: true, time, note: { comment: "strainer is blocked" } });
  assert.equal((await south.api(`/api/alarms/${LOW}/ack`, { body: { time } })).acknowledged, true);
  pair.plant.set("u.on", false);
  await waitFor(async () => !await low(south));
});
