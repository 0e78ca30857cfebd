import assert from "node:assert/strict";
import { boardsOf, modbusRail, startCabinets } from "../../../tests/support/relays.ts";

Deno.test("a moving plant's relays switch and count with no fault, but for a tag that is held", async () => {
  const { devices, relays } = modbusRail();
  await using rig = await startCabinets({ devices: { ...boardsOf(2, { scan: "200ms" }), ...devices }, relays });
  rig.plant.set("b2.relay5.fuse", false);
  rig.plant.move({ except: ["b2.relay5.fuse"] });
  await rig.clock.advance(120_000);
  assert.deepEqual(rig.gateway.alarms.ids(), ["b2.relay5:fuse"]);
  for (const cabinet of ["cab", "wired"]) {
    assert.ok(rig.relays.list({ cabinet, sort: "operations", descending: true })[0].operations >= 3, cabinet);
  }
});
