import { setTimeout as sleep } from "node:timers/promises";
import { modbusClient } from "../support/modbus_client.ts";
import { startPolledSite } from "./polled_site.ts";
import { percentilesOf } from "./spread.ts";

const [DEVICES, REGISTERS, CLIENTS, SECONDS] = [10, 1000, 4, 10];

export async function run() {
  const site = { modbus_server: { listen: "127.0.0.1:0" } };
  await using polled = await startPolledSite({ devices: DEVICES, registers: REGISTERS, site });
  const { listening: [endpoint] } = await polled.gateway.api("/api/modbus-server");
  const tookMs = [];
  const endMs = performance.now() + SECONDS * 1000;
  await Promise.all(Array.from({ length: CLIENTS }, async () => {
    using client = await modbusClient(endpoint);
    for (let start = 0; performance.now() < endMs; start = (start + 125) % (DEVICES * REGISTERS)) {
      const sentMs = performance.now();
      const answer = await client.read(3, start, 125);
      tookMs.push(performance.now() - sentMs);
      if (answer.length !== 125) throw new Error(`the server answered ${answer}`);
      await sleep(10);
    }
  }));
  return [
    `${CLIENTS} clients read 125 registers every 10 ms, while ${
      DEVICES * REGISTERS
    } tags are polled each second with history`,
    `${tookMs.length} answers: ${percentilesOf(tookMs)} (target 5 ms at the 99th)`,
  ];
}
