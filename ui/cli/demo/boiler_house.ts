import type { Scene } from "./scene.ts";

/** An Allen-Bradley PLC, a Modbus meter, two drives on one RS-485 bus and an LS PLC. */
export const boilerHouse: Scene = {
  site({ tcp, serial }) {
    const drives = serial("drives", 19_200);
    const drive = (unit: number, description: string): object => ({
      driver: "modbus",
      description,
      options: { unit },
      line: drives,
      scan: "500ms",
      timeout: "300ms",
      template: "drive",
    });
    const template = {
      description: "Variable-speed drive",
      tags: {
        speed: { address: "holding:0", unit: "rpm", min: 900, max: 1800, description: "Motor speed" },
        current: { address: "holding:1", scale: 0.1, unit: "A", min: 10, max: 40, description: "Motor current" },
        enable: { address: "coil:0", writable: true, description: "Run enable" },
      },
    };
    const boiler = {
      driver: "df1",
      description: "Boiler PLC, SLC 5/04",
      options: { model: "slc", station: 1, check: "crc" },
      line: serial("boiler", 19_200),
      scan: "250ms",
      watchdog: "pulse",
      tags: {
        level: {
          address: "N7:0",
          scale: 0.1,
          unit: "%",
          group: "Drum",
          description: "Drum level",
          alarm: { low_low: 10, low: 25, high: 75, high_high: 90, deadband: 8, on_delay: "1s", priority: "high" },
        },
        pressure: {
          address: "N7:1",
          scale: 0.01,
          unit: "bar",
          min: 7,
          max: 11,
          group: "Drum",
          description: "Steam pressure",
          alarm: { high: 10, deadband: 0.5, rate: 1, rate_per: "2s" },
        },
        flue: {
          address: "N7:2",
          scale: 0.1,
          unit: "°C",
          min: 160,
          max: 220,
          group: "Burner",
          description: "Flue gas temperature",
          alarm: {
            high: 200,
            deadband: 10,
            priority: "low",
            message: "Flue gas is hot: check the tubes for soot",
            message_ko: "배기가스 온도 높음: 전열관 그을음을 점검하십시오",
          },
        },
        pulse: { address: "N7:3", history: false, description: "Changes while the program runs" },
        blowdown: { address: "B3:0/4", group: "Drum", description: "Blowdown valve open" },
        setpoint: {
          address: "F8:1",
          unit: "%",
          writable: true,
          min: 0,
          max: 100,
          group: "Drum",
          description: "Level setpoint",
        },
      },
    };
    const meter = {
      driver: "modbus",
      description: "Steam meter",
      line: tcp(),
      tags: {
        flow: { address: "holding:10", type: "float32", unit: "t/h", min: 4, max: 12, description: "Steam flow" },
        temperature: {
          address: "holding:12",
          type: "float32",
          unit: "°C",
          min: 170,
          max: 185,
          description: "Steam temperature",
        },
      },
    };
    const water = {
      driver: "cnet",
      description: "Water treatment PLC, LS XGK",
      options: { station: 1, family: "xgk" },
      line: serial("water", 38_400),
      scan: "500ms",
      tags: {
        수위: {
          address: "D100",
          scale: 0.1,
          unit: "%",
          description: "급수 탱크 수위",
          alarm: { low: 30, deadband: 10, message: "Feed water tank is low", message_ko: "급수 탱크 수위 낮음" },
        },
        전도도: { address: "D101", unit: "µS/cm", min: 20, max: 60, description: "급수 전도도" },
        약품설정: { address: "D110", unit: "ppm", writable: true, min: 0, max: 50, description: "약품 주입 설정값" },
      },
    };
    return {
      templates: { drive: template },
      devices: { boiler, meter, "feed-pump": drive(1, "Feed pump drive"), "fan": drive(2, "Air fan drive"), water },
    };
  },
  prepare({ plant }) {
    const settings = { "boiler.setpoint": 55, "water.약품설정": 12, "feed-pump.enable": true, "fan.enable": true };
    for (const [tag, value] of Object.entries(settings)) plant.set(tag, value);
  },
};
