import assert from "node:assert/strict";
import { startPlant } from "../support/plant.ts";
import { siteOf } from "../support/site_of.ts";

const gas = (options, count) => ({
  devices: {
    gas: { driver: "goldsec", options, line: "serial:///dev/ttyS9", tags: { x: { address: "X0008", count } } },
  },
});

Deno.test("a GoldSec count passes a 9 in the base that the site file names, and never by a guess", async () => {
  await assert.rejects(siteOf(gas({}, 3)), /X0009 is followed by X0010 or by X000A.*hex_addresses/);
  const addresses = async (...site) => (await siteOf(gas(...site))).devices[0].tags.map(({ address }) => address);
  assert.deepEqual(await addresses({}, 2), ["X0008", "X0009"]);
  assert.deepEqual(await addresses({ hex_addresses: false }, 4), ["X0008", "X0009", "X0010", "X0011"]);
  assert.deepEqual((await addresses({ hex_addresses: true }, 9)).slice(-3), ["X000E", "X000F", "X0010"]);

  await using rig = await startPlant(gas({ hex_addresses: false }, 4), {
    prepare: (plant) => plant.set("gas.x.2", true),
  });
  await rig.clock.advance(2000);
  assert.deepEqual([0, 1, 2, 3].map((n) => rig.read(`gas.x.${n}`).value), [false, false, true, false]);
});
