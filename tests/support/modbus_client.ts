import { Buffer } from "node:buffer";
import { once } from "node:events";
import { connect } from "node:net";

/** A bare Modbus TCP client, for `using`. `ask` gives the bytes after the function, or the exception's number. */
export async function modbusClient(endpoint, { from } = {}) {
  const [host, port] = endpoint.split(":");
  const socket = connect({ host, port: Number(port), localAddress: from }).setNoDelay(true).on("error", () => {});
  const closed = new Promise((resolve) => socket.once("close", resolve));
  await once(socket, "connect");
  const waiting = new Map();
  let [held, next] = [Buffer.alloc(0), 0];
  socket.on("data", (bytes) => {
    for (
      held = Buffer.concat([held, bytes]);
      held.length > 6 && held.length >= 6 + held[5];
      held = held.subarray(6 + held[5])
    ) {
      waiting.get(held.readUInt16BE(0))?.(held[7] & 0x80 ? held[8] : held.subarray(8, 6 + held[5]));
      waiting.delete(held.readUInt16BE(0));
    }
  });
  closed.then(() => waiting.forEach((resolve) => resolve("closed")));
  const words = (values) => values.flatMap((value) => [value >> 8 & 255, value & 255]);
  function ask(code, values, tail = []) {
    const message = [1, code, ...words(values), ...tail];
    const id = next = (next + 1) % 65_536;
    socket.write(Uint8Array.from([...words([id, 0, message.length]), ...message]));
    return socket.destroyed ? Promise.resolve("closed") : new Promise((resolve) => waiting.set(id, resolve));
  }
  return {
    socket,
    closed,
    ask,
    /** Registers, or the packed bytes of bits. */
    async read(code, start, count = 1) {
      const answer = await ask(code, [start, count]);
      if (!Buffer.isBuffer(answer)) return answer;
      return code < 3
        ? [...answer.subarray(1)]
        : Array.from({ length: count }, (_, i) => answer.readUInt16BE(1 + 2 * i));
    },
    async write(start, values) {
      const answer = await ask(16, [start, values.length], [2 * values.length, ...words(values)]);
      return Buffer.isBuffer(answer) ? "done" : answer;
    },
    [Symbol.dispose]: () => socket.destroy(),
  };
}
