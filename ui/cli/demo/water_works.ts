import { DAY_MS } from "../../../data/history/layout.ts";
import { every } from "../../../gateway/base/clock.ts";
import { recordPast } from "./past_total.ts";
import { FILLING, PumpStation } from "./pump_station.ts";
import { FILLING_STATION, Reservoir, reservoirSite } from "./reservoir.ts";
import type { Scene, Stage } from "./scene.ts";
import { overviewItems, reservoirItems, stationItems } from "./water_pictures.ts";

const PLACES = ["Riverside", "Hilltop", "Old Town", "Harbour", "North Park", "Airport"];
const STATIONS = PLACES.map((_, index) => `ps${index + 1}`);
const STEP_MS = 250;
/** Enough for the whole of last month. */
const PAST_MS = 63 * DAY_MS;
const USER = "demo";

const metres = (address: string, description: string): object => ({
  address,
  scale: 0.001,
  decimals: 2,
  unit: "m",
  description,
});
const setPoint = (address: string, description: string): object => ({
  ...metres(address, description),
  writable: true,
  min: 0.5,
  max: 4.8,
});
const pump = (number: number): object => ({
  [`pump${number}`]: {
    address: `input:${8 + 2 * number}`,
    description: `Pump ${number}`,
    states: { 0: "Stopped", 1: "Running", 2: "Trip" },
    alarm: {
      states: [2],
      priority: "high",
      message: `{device}: pump ${number} has tripped`,
      message_ko: `{device} ${number}호 펌프 트립`,
    },
  },
  [`pump${number}_run`]: { address: `coil:${number}`, writable: true, description: `Pump ${number} run command` },
  [`pump${number}_current`]: {
    address: `input:${9 + 2 * number}`,
    scale: 0.1,
    unit: "A",
    range: [0, 60],
    description: `Pump ${number} current`,
  },
});

const TEMPLATE = {
  description: "Pump station",
  tags: {
    level: {
      ...metres("input:0", "Well level"),
      range: [0, 5],
      alarm: { low: 0.8, high: "high_level", deadband: 0.1 },
    },
    flow: {
      address: "input:1",
      unit: "m³/h",
      range: [0, 400],
      description: "Flow",
      alarm: { low: 80, on_delay: "8s", suppress_when: "pump1 != 1 and pump2 != 1" },
    },
    pressure: {
      address: "input:2",
      scale: 0.01,
      decimals: 1,
      unit: "bar",
      range: [0, 8],
      description: "Pressure",
      alarm: { high: 6.5 },
    },
    meter: { address: "input:3", type: "uint32", scale: 0.1, unit: "m³", description: "Water meter" },
    ...pump(1),
    ...pump(2),
    mode: { address: "holding:0", writable: true, states: { 0: "Manual", 1: "Auto" }, description: "Mode" },
    start_level: setPoint("holding:1", "Start level"),
    stop_level: setPoint("holding:2", "Stop level"),
    high_level: setPoint("holding:3", "High alarm level"),
    valve: { address: "coil:3", writable: true, description: "Outlet valve" },
    fan: { address: "coil:4", writable: true, description: "Room fan" },
    breaker: { address: "discrete:0", description: "Main breaker", alarm: { state: false, priority: "critical" } },
    dosing: { address: "discrete:1", description: "Chlorine dosing" },
  },
  derived: { delivered: { counter: "meter", decimals: 0, description: "{device} delivered" } },
};

const works = new WeakMap<Stage, { stations: PumpStation[]; reservoir: Reservoir }>();

/** Six like pump stations, with one picture for them all, a reservoir, an overview, and the city's monthly report. */
export const waterWorks: Scene = {
  site(places) {
    const stations = STATIONS.map((name, index) => [name, {
      driver: "modbus",
      description: `${PLACES[index]} pump station`,
      line: places.tcp(),
      scan: "500ms",
      template: "station",
      ...name === FILLING && FILLING_STATION,
    }]);
    const supply = {
      expression: STATIONS.map((name) => `${name}.flow`).join(" + "),
      unit: "m³/h",
      range: [0, 1600],
      description: "To the city",
    };
    const { devices, derived, ...control } = reservoirSite(places);
    return {
      templates: { station: TEMPLATE },
      devices: { ...Object.fromEntries(stations), ...devices },
      derived: { supply, ...derived },
      ...control,
    };
  },
  own: [...STATIONS, "res"].map((name) => `${name}.`),
  async prepare(stage) {
    const stations = STATIONS.map((name, index) => new PumpStation(stage.plant, { name, index }));
    works.set(stage, { stations, reservoir: new Reservoir(stage.plant) });
    for (const station of stations) {
      const perHour = (utcMs: number): number => station.inflowAt(utcMs);
      await recordPast(stage, {
        name: `derived.${station.name}.delivered`,
        perHour,
        pastMs: PAST_MS,
        reading: station.meter,
      });
    }
  },
  step(stage, utcMs) {
    const { stations, reservoir } = works.get(stage)!;
    for (const station of stations) station.step(utcMs);
    reservoir.step(utcMs, stations[STATIONS.indexOf(FILLING)]!.inflowAt(utcMs));
  },
  async start(stage) {
    works.get(stage)!.reservoir.isPast = false;
    await drawPictures(stage);
    await saveViews(stage);
    const { clock } = stage.gateway;
    return every(clock, STEP_MS, () => waterWorks.step!(stage, clock.utc()));
  },
};

async function drawPictures({ gateway: { pictures } }: Stage): Promise<void> {
  const { id, revision } = await pictures.create({ name: "Water works", user: USER });
  const station = await pictures.create({
    name: "Pump station",
    items: stationItems(id),
    stations: STATIONS,
    user: USER,
  });
  const reservoir = await pictures.create({ name: "Reservoir", items: reservoirItems(id), user: USER });
  const items = overviewItems({ picture: station.id, reservoir: reservoir.id, places: PLACES });
  await pictures.change(id, { items, revision, start: true, user: USER });
}

async function saveViews({ gateway: { savedReports, penSets } }: Stage): Promise<void> {
  const tags = STATIONS.map((name) => `derived.${name}.delivered`);
  const schedule = { at: "06:00", folder: true, email: [] };
  await savedReports.put("Monthly delivery", {
    view: { by: "day", covers: "month", tags, language: "en", schedule },
    user: USER,
  });
  const readings = { tags: ["ps1.meter", tags[0]!, "ps1.level"], readings: ["ps1.meter"] };
  await savedReports.put("Riverside log", {
    view: { by: "hour", covers: "day", ...readings, language: "en" },
    user: USER,
  });
  const pens = ["level", "flow", "pressure", "pump1", "pump2", "valve"].map((tag) => `ps1.${tag}`);
  await penSets.put("Riverside", { view: { tags: pens }, user: USER });
  await penSets.put("All wells", { view: { tags: STATIONS.map((name) => `${name}.level`) }, user: USER });
}
