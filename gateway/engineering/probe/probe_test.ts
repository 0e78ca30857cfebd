import assert from "node:assert/strict";
import { BUILT_IN_DRIVERS } from "../../../drivers/registry.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { every } from "../../base/clock.ts";
import { silentLog } from "../../base/log.ts";
import { parseLineUrl } from "../../core/line/line_url.ts";
import { SimulatedPlant } from "../simulation/plant.ts";
import { SimulatedClock } from "../simulation/simulated_clock.ts";
import { lineSettings, parseStations } from "./candidates.ts";
import { probe } from "./probe.ts";
import { advice, siteLines } from "./report.ts";

const PORT = "serial:///dev/ttyS9";
const drivers = BUILT_IN_DRIVERS.filter(({ framings, probeOptions }) => probeOptions && framings.includes("serial"));

async function probed({ driver, line, stations }, { prepare, wrap = (open) => open, ...setup } = {}) {
  const clock = new SimulatedClock();
  const devices = Object.fromEntries(stations.map((options, n) => [`d${n}`, { driver, options, line: PORT + line }]));
  const byName = new Map(drivers.map((driver) => [driver.name, driver]));
  const plant = new SimulatedPlant(await siteOf({ devices }), { clock, drivers: byName, log: silentLog });
  prepare?.(plant);
  const search = probe(lineSettings(parseLineUrl(PORT), {}), {
    clock,
    open: wrap(plant.open, clock),
    log: silentLog,
    drivers,
    ...setup,
  });
  return { result: await clock.settle(search, 3_600_000), plant, clock };
}

const LINES = [
  { driver: "modbus", line: "?baud=19200&parity=even", stations: [{ unit: 1 }, { unit: 2 }, { unit: 17 }] },
  { driver: "modbus", line: "?baud=9600&parity=none&echo=true", stations: [{ unit: 7 }] },
  { driver: "modbus", line: "?baud=1200&parity=odd", stations: [{ unit: 1 }] },
  ...["crc", "bcc"].flatMap((check) => [
    { driver: "df1", line: "?baud=19200&parity=none", stations: [{ station: 1, check, duplex: "full" }] },
    {
      driver: "df1",
      line: "?baud=9600&parity=even&echo=true",
      stations: [2, 9].map((station) => ({ station, check, duplex: "half" })),
    },
  ]),
  { driver: "cnet", line: "?baud=115200&parity=none", stations: [0, 5].map((station) => ({ station, bcc: true })) },
  { driver: "relay-board", line: "?baud=19200&parity=none", stations: [{ id: 2 }, { id: 3 }] },
  {
    driver: "goldsec",
    line: "?baud=9600&parity=even",
    stations: [{ station: 1 }, { station: 12, station_base: "hex" }],
  },
];

for (const given of LINES) {
  Deno.test(`probe finds ${given.driver} ${JSON.stringify(given.stations)} at ${given.line}, and changes nothing`, async () => {
    const { result, plant } = await probed(given);
    assert.equal(result.found?.line.url, PORT + given.line);
    assert.deepEqual(
      result.found.devices.map(({ driver, values }) => [driver.name, values]),
      given.stations.map((values) => [given.driver, values]),
    );
    assert.ok(plant.devices.every(({ writeCount, running }) => writeCount === 0 && running));
    const site = await siteOf(["site: found", ...siteLines(result.found)].join("\n"));
    assert.deepEqual(site.devices.map(({ line }) => line.url), given.stations.map(() => PORT + given.line));
  });
}

Deno.test("a device that refuses the read is found all the same", async () => {
  const prepare = (plant) => plant.device("d0").memory.setHoles([{ area: "holding", offset: 0, length: 2 }]);
  assert.equal((await probed(LINES[0], { prepare })).result.found.devices.length, 3);
});

Deno.test("an echo with no device behind it is no device, and the search ends in about two minutes", async () => {
  const { result, clock } = await probed(LINES[1], { prepare: (plant) => plant.device("d0").powered = false });
  assert.equal(result.found, undefined);
  assert.match(advice(result).join("\n"), /echo=true\nnothing came back.*\n.*--within/);
  assert.ok(clock.now() < 130_000);
});

Deno.test("a station above the usual ones is found when it is named", async () => {
  const given = { ...LINES[1], stations: [{ unit: 200 }] };
  const { result } = await probed(given, { stations: parseStations("3, 198-201") });
  assert.deepEqual(result.found.devices.map(({ station }) => station), [200]);
  for (const text of ["", "8-1", "1,,2", "x"]) assert.match(parseStations(text).problem.en, /try 1-8,17/);
});

Deno.test("a device that answers to every number is one device, however few are asked, and a full bus is not", async () => {
  const alone = { driver: "df1", line: "?baud=19200&parity=none", stations: [{ station: 1 }] };
  const bus = { ...LINES[1], stations: [1, 2, 3].map((unit) => ({ unit })) };
  for (const [given, stations] of [[alone, [1]], [bus, [1, 2, 3]]]) {
    const { result } = await probed(given, { stations: [1, 2, 3] });
    assert.deepEqual(result.found.devices.map(({ station }) => station), stations);
  }
});

Deno.test("nothing is sent on a line that has another master", async () => {
  let line;
  const wrap = (open, clock) => (config, events) => {
    every(clock, 1000, () => events.bytes(new Uint8Array(8)));
    return open(config, events);
  };
  await assert.rejects(probed(LINES[0], { wrap, prepare: (plant) => line = plant.line("d0") }), /another master/);
  assert.equal(line.chars, 0);
});

Deno.test("a port that is not there is reported at once", async () => {
  await assert.rejects(probed(LINES[0], { prepare: (plant) => plant.line("d0").unplug() }), /no such port/);
});
