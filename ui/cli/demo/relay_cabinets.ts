import { DAY_MS } from "../../../data/history/layout.ts";
import { every } from "../../../gateway/base/clock.ts";
import type { Scene } from "./scene.ts";

const BOARDS = { "cab1-board1": 1, "cab1-board2": 2, "cab1-board3": 3, "cab2-board1": 1, "cab2-board2": 2 };
const LOADS = ["Feed valve", "Blowdown valve", "Fan damper", "Gas valve", "Igniter", "Dosing pump", "Alarm horn"];
const FAULT_EVERY_MS = 45_000;

function relaysOf(board: string, size = 16): string[] {
  return Array.from({ length: size }, (_, index) => `${board}.relay${index + 1}`);
}

const RELAYS = [...Object.keys(BOARDS).flatMap((board) => relaysOf(board)), ...relaysOf("pump-rail", 8)];

/** A cabinet of boards on one bus, one behind a master board, and one whose relays are wired to Modbus inputs. */
export const relayCabinets: Scene = {
  site({ serial, tcp }) {
    const lines = { cab1: serial("cab1", 19_200), cab2: serial("cab2", 19_200) };
    const boards = Object.entries(BOARDS).map(([name, id]) => {
      const cabinet = name.startsWith("cab1") ? "cab1" : "cab2";
      const options = { id, cabinet, via: cabinet === "cab2" ? 100 : undefined, counter_scan: "5s" };
      return [name, {
        driver: "relay-board",
        description: "Relay board",
        options,
        line: lines[cabinet],
        scan: "250ms",
      }];
    });
    const signals = ["drive", "contact", "fuse"];
    const inputs = {
      driver: "modbus",
      description: "Inputs of the pump panel",
      line: tcp(),
      scan: "250ms",
      tags: Object.fromEntries(signals.map((name, index) => [name, { address: `discrete:${index * 8}`, count: 8 }])),
    };
    const rail = { cabinet: "cab3", size: 8, ...Object.fromEntries(signals.map((name) => [name, `pump-io.${name}`])) };
    return { devices: { ...Object.fromEntries(boards), "pump-io": inputs }, relays: { boards: { "pump-rail": rail } } };
  },
  own: ["cab1-", "cab2-", "pump-io."],
  prepare({ plant }) {
    for (const [index, id] of RELAYS.entries()) plant.relay(id).operate(index * 7919 % 400_000);
    plant.set("cab1-board1.relay4.count", 1_004_210);
    plant.set("cab2-board2.relay9.count", 931_500);
    plant.relay("cab1-board2.relay5").inject({ fuse: "blown" });
  },
  async start({ gateway, plant }) {
    const { clock } = gateway;
    const ago = (days: number): string => new Date(clock.utc() - days * DAY_MS).toISOString().slice(0, 10);
    const rows = [
      "cabinet,board,relay,name,model,switches,rated_operations,rated_age,fitted,columns",
      `cab1,,,Boiler control,,,1000000,10y,${ago(1200)},`,
      `cab2,,,Burner management,,,1000000,10y,${ago(700)},`,
      `cab3,,,Pump panel,,,500000,8y,${ago(2000)},`,
      "cab3,pump-rail,,,,,,,,8",
      ...RELAYS.map((id, index) => {
        const [board, number] = id.split(".relay");
        const model = board === "pump-rail" ? "G2R-2 24VDC" : "MY4N 24VDC";
        const load = `${LOADS[index % LOADS.length]} ${Math.ceil((index + 1) / LOADS.length)}`;
        return `,${board},${number},K${101 + index},${model},${load},,,${id === "pump-rail.relay2" ? ago(2900) : ""},`;
      }),
    ];
    await gateway.relays.importCsv(new TextEncoder().encode(rows.join("\n")), { user: "demo" });
    const sticking = plant.relay("cab1-board3.relay11");
    let turns = 0;
    const stops = [
      every(clock, 250, () => {
        for (const id of RELAYS) if (id !== "cab1-board3.relay11") plant.relay(id).move(clock.utc());
      }),
      every(clock, FAULT_EVERY_MS, () => sticking.inject({ contact: ++turns % 2 ? "welded" : undefined })),
    ];
    return () => stops.forEach((stop) => stop());
  },
};
