// Run as a program, in a network of its own: a DNS server that knows `known.plant.test`, and is silent on all else.
import { Buffer } from "node:buffer";
import { createSocket } from "node:dgram";

const KNOWN = "\x05known\x05plant\x04test\0";
const LOOPBACK_RECORD = Buffer.of(0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 1, 0, 4, 127, 0, 0, 1);

const socket = createSocket("udp4").on("message", (query, { port, address }) => {
  if (!query.toString("latin1", 12).toLowerCase().startsWith(KNOWN)) return;
  const head = Buffer.from(query.subarray(0, 12 + KNOWN.length + 4));
  const wantsIpv4 = head.at(-3) === 1;
  head.set([0x81, 0x80, 0, 1, 0, Number(wantsIpv4), 0, 0, 0, 0], 2);
  socket.send(wantsIpv4 ? Buffer.concat([head, LOOPBACK_RECORD]) : head, port, address);
});
socket.bind(53, "127.0.0.1", () => console.log("ready"));
