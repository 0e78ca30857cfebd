import assert from "node:assert/strict";
import { Links } from "./links.ts";

const MENU = [{ picture: "top" }, { picture: "east" }, { picture: "west" }];
const SITE = {
  list: [{ id: "station", stations: ["ps1", "ps2", "ps3"] }, { id: "power", stations: ["ps1", "ps2"] }],
  reach: {
    top: { sources: ["city.flow"], links: MENU },
    east: { sources: ["east.level"], links: [...MENU, { picture: "station", device: "ps2" }] },
    west: { sources: ["west.level"], links: MENU },
    station: { sources: [], links: [{ picture: "power" }] },
    power: { sources: ["grid.volts"], links: [{ picture: "station" }] },
  },
};

Deno.test("a link carries the alarms of the pictures below it, and not those of their menus", () => {
  const links = new Links({ picture: "top" }, SITE);
  assert.deepEqual(links.behind({ picture: "east" }), { sources: ["east.level", "grid.volts"], devices: ["ps2"] });
  assert.deepEqual(links.behind({ picture: "west" }), { sources: ["west.level"], devices: [] });
  assert.deepEqual(links.behind({ picture: "top" }), { sources: ["city.flow"], devices: [] });
});

Deno.test("a link keeps the station on show where its picture serves it", () => {
  const from = (device) => new Links({ picture: "station", device }, SITE);
  assert.deepEqual(from("ps2").target({ picture: "power" }), { picture: "power", device: "ps2" });
  assert.deepEqual(from("ps2").behind({ picture: "power" }).devices, ["ps2"]);
  assert.equal(from("ps3").target({ picture: "power" }).device, undefined);
  assert.equal(from("ps2").target({ picture: "power", device: "ps1" }).device, "ps1");
});
