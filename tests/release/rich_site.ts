/** A site with a device of every kind and most features, whose files are the release's where it has any. */
import { randomInt } from "node:crypto";
import { parse } from "yaml";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { reads } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { releasedFile } from "./release.ts";

const BORROWED = {
  "thermo.js": "docs/examples/thermo.js",
  "tm4.yaml": "ui/cli/demo/tm4.yaml",
  "unit.yaml": "drivers/custom/protocols/field-unit.yaml",
};

const VALUES = {
  "plc.level": 52.5,
  "plc.flow": 1.25,
  "plc.batch": "LOT-7",
  "plc.수위": 12,
  "plc.pulses": 100,
  "meter.speed": 1450,
  "slc.word": -3,
  "xgb.word": 4,
  "xgt.word": 5,
  "unit.analog": 6,
  "tm4.temp": 23.5,
  "oven.temperature": -12.5,
};

/**
 * `HOST:PORT` for something that listens now and again later, or never. Each has a loopback address of its own, since
 * a port that is not yet bound may be given out twice.
 */
export async function freeEndpoint() {
  return `127.${randomInt(100, 250)}.${randomInt(256)}.${randomInt(1, 255)}:${await freePort()}`;
}

/** The site, with further keys. `plc.hole` is refused by its device, and nothing listens for the device `dead`. */
export async function richSite(more) {
  const line = async (scheme = "tcp") => `${scheme}://${await freeEndpoint()}`;
  const device = async (driver, { scheme, ...keys }) => ({ driver, line: await line(scheme), ...PACE, ...keys });
  const serial = (driver, keys) => device(driver, { scheme: "serial+tcp", ...keys });
  const { oven } = parse(releasedFile("docs/examples/thermo.yaml")).devices;
  return {
    site: "works",
    timezone: noonZone(),
    history: { min_free: "1MB" },
    plugins: ["thermo.js"],
    templates: { drive: { description: "Drive", tags: { speed: { address: "holding:0", unit: "rpm" } } } },
    devices: {
      plc: await device("modbus", { description: "Boiler", tags: PLC_TAGS, tags_file: "plc.csv" }),
      meter: { driver: "modbus", lines: { a: await line(), b: await line() }, template: "drive", ...PACE },
      slc: await serial("df1", { options: { model: "slc" }, tags: { word: "N7:0" } }),
      xgb: await serial("cnet", { options: { family: "xgb" }, tags: { word: "%MW0" } }),
      xgt: await device("fenet", { tags: { word: "%MW0" } }),
      unit: await serial("custom", { options: { protocol: "unit.yaml" }, tags: { analog: "analog:0" } }),
      tm4: await serial("custom", { options: { protocol: "tm4.yaml" }, tags: { temp: "temp:1" } }),
      board: await serial("relay-board", { options: { id: 1, cabinet: "left" } }),
      oven: { ...oven, line: await line(), ...PACE },
      dead: await device("modbus", { tags: { word: "holding:0" } }),
    },
    derived: {
      twice: { expression: "plc.level * 2", unit: "%" },
      unknown: "plc.hole + 1",
      water: { counter: "plc.pulses", unit: "m³" },
    },
    // A board's own counters are read only every ten seconds.
    relays: { boards: { rail: { cabinet: "left", relays: { 1: { contact: "plc.closed", count: "plc.starts" } } } } },
    ...more,
  };
}

/** A long timeout, so that a busy machine takes no device down. */
const PACE = { scan: "200ms", timeout: "5s" };

const PLC_TAGS = {
  level: { address: "holding:0", scale: 0.1, unit: "%", group: "drum", description: "Level", alarm: { high: 90 } },
  flow: { address: "holding:2", type: "float32", alarm: { high: 50, priority: "low" } },
  pulses: "holding:4",
  setpoint: { address: "holding:5", writable: true, min: 0, max: 100 },
  starts: { address: "holding:6", type: "uint32" },
  batch: { address: "holding:10", type: "string", length: 8 },
  leak: {
    address: "coil:0",
    alarm: { state: true, priority: "critical", message: "Gas leak", message_ko: "가스 누출" },
  },
  closed: "coil:1",
  hole: "input:900",
};

/** A zone in which it is about noon, so that no day ends during a test. */
function noonZone() {
  const west = new Date().getUTCHours() - 12;
  return `Etc/GMT${west < 0 ? "" : "+"}${west}`;
}

/** Puts the site and its files in a scratch folder, and gives the site file's path. */
export function writeSite(folder, site) {
  for (const [name, path] of Object.entries(BORROWED)) folder.write(name, releasedFile(path));
  folder.write("plc.csv", "name,address,description\n수위,holding:20,드럼 수위\n");
  folder.write("shared.key", "a key that only the nodes of this test share");
  return folder.write("site.yaml", site);
}

/** Plays the devices of a site that {@link writeSite} has put at `path`. For `await using`. */
export async function playRichSite({ devices: { dead: _, ...devices }, plugins, templates }, path) {
  const plant = await playSite({ devices, plugins, templates }, { path });
  plant.setHoles(["plc.hole"]);
  for (const [tag, value] of Object.entries(VALUES)) plant.set(tag, value);
  return plant;
}

/** Waits until every tag has been asked for, and the dead device has its alarm. */
export async function settled(gateway) {
  for (const [tag, value] of Object.entries(VALUES)) await reads(gateway, tag, value);
  await waitFor(async () => {
    const names = (await gateway.api("/api/tags?quality=bad,stale")).map(({ name }) => name);
    return names.every((name) => /^(plc\.hole|dead\.word|derived\.unknown|system\.)/.test(name));
  });
  await waitFor(async () => /refused|exception/.test((await gateway.tag("plc.hole")).reason));
  await alarmed(gateway, "device.dead:lost");
}

/** Waits for an alarm to be listed, and gives it. */
export function alarmed(gateway, id) {
  return waitFor(async () => (await gateway.api("/api/alarms")).find((alarm) => alarm.id === id), { what: id });
}
