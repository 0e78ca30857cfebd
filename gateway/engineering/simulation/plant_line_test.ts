import assert from "node:assert/strict";
import { modbusDriver } from "../../../drivers/modbus/driver.ts";
import { bytesOf } from "../../../tests/support/skip.ts";
import { silentLog as log } from "../../base/log.ts";
import { parseLineUrl } from "../../core/line/line_url.ts";
import { defaultOptions } from "../../site/driver_options.ts";
import { PlantDevice } from "./plant_device.ts";
import { PlantLine } from "./plant_line.ts";
import { SimulatedClock } from "./simulated_clock.ts";

Deno.test("a second node on a bus hears the first one's request and the answer, and the first only the answer", async () => {
  const clock = new SimulatedClock();
  const line = new PlantLine(parseLineUrl("serial:///dev/ttyS9"), { clock, log, seed: 1 });
  const options = modbusDriver.parseOptions(defaultOptions(modbusDriver));
  line.devices.push(new PlantDevice(modbusDriver, { options, clock }));
  const heard = { north: [], south: [] };
  const hosts = Object.keys(heard).map((name) => ({ name, send: (bytes) => heard[name].push(...bytes) }));
  for (const host of hosts) line.overhear(host);
  const [request, reply] = ["01 03 00 00 00 01 84 0A", "01 03 02 00 00 B8 44"].map(bytesOf);
  line.connect(hosts[0]).receive(request);
  await clock.advance(100);
  assert.deepEqual(heard, { north: [...reply], south: [...request, ...reply] });
});

Deno.test("a line that has repeated a request with a long answer falls quiet soon after its repair", async () => {
  const clock = new SimulatedClock();
  const line = new PlantLine(parseLineUrl("serial:///dev/ttyS9?baud=19200"), { clock, log, seed: 1 });
  const options = modbusDriver.parseOptions(defaultOptions(modbusDriver));
  line.devices.push(new PlantDevice(modbusDriver, { options, clock }));
  let heardMs = 0;
  line.inject({ idle: "babble" }, "toDevices");
  line.connect({ send: () => heardMs = clock.now() }).receive(bytesOf("01 03 00 00 00 64 44 21"));
  await clock.advance(5000);
  line.heal();
  const healedMs = clock.now();
  await clock.advance(120_000);
  assert.ok(heardMs > healedMs - 1000 && heardMs < healedMs + 1000, `${heardMs - healedMs} ms after the repair`);
});
