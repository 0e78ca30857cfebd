/** For real gateways on a ring: a PLC whose tag `beat` keeps changing, shared as `res` and read as `far`. */
import { randomInt } from "node:crypto";
import { waitFor } from "../support/wait.ts";

export function beatingPlc(port, more) {
  const tags = { beat: { address: "holding:0", writable: true }, ...more };
  const heartbeat = { tag: "beat", every: "50ms" };
  return { driver: "modbus", line: `tcp://127.0.0.1:${port}`, scan: "20ms", heartbeat, tags };
}

export const readerOf = (station, more) => ({ driver: "ring", options: { station }, ...more });

/** Gives `cards(host)`, a machine's two addresses on loopback, apart from those of other tests. */
export function loopbackCards() {
  const net = randomInt(1, 255);
  return (host) => ({ a: `127.${net}.1.${host}`, b: `127.${net}.2.${host}` });
}

/** Waits until the reader has a good beat that changed after a time. */
export function beats(reader, { afterMs = Date.now() } = {}) {
  return waitFor(async () => {
    const { quality, changed } = await reader.tag("far.res.beat");
    return quality === "good" && Date.parse(changed) > afterMs;
  }, { timeoutMs: 40_000 });
}

export async function samplesOf(gateway, query) {
  return (await gateway.api(`/api/history?${new URLSearchParams(query)}`)).samples;
}
