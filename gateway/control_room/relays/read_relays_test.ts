import assert from "node:assert/strict";
import { boardsOf, modbusRail } from "../../../tests/support/relays.ts";
import { siteOf } from "../../../tests/support/site_of.ts";

const devices = { ...modbusRail().devices, ...boardsOf(1) };
const withBoards = (boards) => siteOf({ devices, relays: { boards } });

Deno.test("a series binds each relay to the next tag, and a single relay overrides it", async () => {
  const site = await withBoards({ rail: { size: 2, fuse: "not io.fuse", relays: { 2: { fuse: "io.coil.7" } } } });
  assert.deepEqual(site.relays.boards.map(({ name, native }) => [name, native]), [["b1", true], ["rail", false]]);
  assert.deepEqual(site.relays.boards[1].relays, [
    { id: "rail.relay1", number: 1, signals: { fuse: { tag: "io.fuse.0", inverted: true } } },
    { id: "rail.relay2", number: 2, signals: { fuse: { tag: "io.coil.7" } } },
  ]);
});

Deno.test("each mistake in a binding is reported once, with its place and what to try", async () => {
  const single = (relay) => ({ rail: { relays: { 1: relay } } });
  const cases = [
    [single({ fuse: "io.fuze.0" }), 'there is no tag "io.fuze.0" (did you mean io.fuse.0?)'],
    [single({ fuse: "b1.relay1.count" }), "fuse needs a bit, and b1.relay1.count is a uint32"],
    [single({ count: "io.fuse.0" }), "count needs a number, and io.fuse.0 is a bool"],
    [single({ count: "not b1.relay1.count" }), "a count cannot be inverted (remove not)"],
    [single(null), "relay 1 is bound to no tags"],
    [{ rail: { size: 12, fuse: "io.fuse" } }, 'there is no tag "io.fuse.8" (name a tag whose count is at least size)'],
    [{ rail: { fuse: "io.fuse" } }, "size is missing"],
    [{ rail: { cabinet: "c" } }, "this board is bound to no tags"],
    [{ rail: { relays: { 0: { fuse: "io.fuse.0" } } } }, '"0" is not a relay\'s number'],
    [{ b1: { size: 1, fuse: "io.fuse" } }, "b1 is a relay-board device"],
  ];
  for (const [boards, words] of cases) {
    const { message } = await withBoards(boards).then(assert.fail, (error) => error);
    assert.match(message, /^site\.yaml:\d+:\d+ relays\.boards[^\n]*$/);
    assert.ok(message.includes(words), message);
  }
  await assert.rejects(
    siteOf({ devices: boardsOf(1, { options: { cabinet: "a/b" } }) }),
    /cabinet "a\/b" may hold only/,
  );
});
