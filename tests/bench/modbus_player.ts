// Plays Modbus TCP devices whose values all change at every read, and prints their ports. Arguments: how many, the
// values' type, and how many values each has. At each SIGUSR2 it prints how many registers have been read, and the
// longest time between two scans of one device since the signal before.
import { once } from "node:events";
import { createServer } from "node:net";
import { modbusDriver } from "../../drivers/modbus/driver.ts";
import { systemClock } from "../../gateway/base/clock.ts";
import { defaultOptions } from "../../gateway/site/driver_options.ts";
import { wanderingValues } from "./wandering.ts";

const [count, type, values] = Deno.args;
let served = 0;
let longestMs = 0;

function wanderingMemory(seed) {
  const next = wanderingValues({ seed, type, count: Number(values) });
  let scannedMs;
  return {
    read({ offset, length }) {
      if (offset === 0) {
        longestMs = Math.max(longestMs, performance.now() - (scannedMs ?? Infinity));
        scannedMs = performance.now();
      }
      const view = new DataView(new ArrayBuffer(length));
      if (type === "float32") {
        for (let at = 0; at + 3 < length; at += 4) {
          view.setFloat32(at, next((offset + at) >> 2));
        }
      } else for (let at = 0; at < length; at += 2) view.setUint16(at, next((offset + at) >> 1));
      served += length / 2;
      return new Uint8Array(view.buffer);
    },
    write: () => true,
  };
}

async function play(_, index) {
  const options = modbusDriver.parseOptions(defaultOptions(modbusDriver));
  const devices = [{ options, memory: wanderingMemory(`device ${index}`), running: true, fault: 0 }];
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on("error", () => {});
    modbusDriver.simulate({
      framing: "tcp",
      charMs: 0,
      send: (frame) => void socket.write(frame),
      onBytes: (take) => socket.on("data", take),
      after: systemClock.after,
    }, () => devices);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server.address().port;
}

Deno.addSignalListener("SIGUSR2", () => {
  console.log(`served ${served} within ${Math.round(longestMs)}.`);
  longestMs = 0;
});
console.log(JSON.stringify(await Promise.all(Array.from({ length: Number(count) }, play))));
