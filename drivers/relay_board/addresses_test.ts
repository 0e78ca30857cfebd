import assert from "node:assert/strict";
import { optionsOf } from "../loopback.ts";
import { addressOf, impliedTags, locate } from "./addresses.ts";
import { relayBoardDriver } from "./driver.ts";

Deno.test("relay 1 is bit 0 of each map and the first count", () => {
  const place = (address) => ["area", "offset", "bit", "type"].map((key) => locate(address)[key]);
  assert.deepEqual(place("relay1.drive"), ["maps", 0, 0, "bool"]);
  assert.deepEqual(place("Relay7.CONTACT"), ["maps", 4, 6, "bool"]);
  assert.deepEqual(place("relay16.replaced"), ["maps", 8, 15, "bool"]);
  assert.deepEqual(place("relay16.count"), ["counts", 60, undefined, "uint32"]);
});

Deno.test("each of the 96 implied tags is a read-only point of its own, and only counts are read slowly", () => {
  const tags = impliedTags(optionsOf(relayBoardDriver, { counter_scan: 3000 }));
  assert.equal(new Set(tags.map(({ name }) => name)).size, 96);
  for (const { name, address, scanMs } of tags) {
    assert.equal(addressOf(locate(address)), name);
    assert.ok(locate(address).readOnly);
    assert.equal(scanMs, name.endsWith(".count") ? 3000 : undefined);
  }
});

Deno.test("a wrong address or option says what to try", () => {
  for (const address of ["relay0.coil", "relay17.coil"]) {
    assert.match(locate(address).problem.en, /relay1.coil to relay16/);
  }
  for (const address of ["", "relay7", "relay7.constructor"]) {
    assert.match(locate(address).problem.en, /try relay7.drive/);
  }
  assert.throws(() => optionsOf(relayBoardDriver, { id: 3, via: 3 }), /remove via/);
  assert.throws(() => optionsOf(relayBoardDriver, { reset_code: 1 }), /status_code and reset_code are both 1/);
});
