import { randomBytes } from "node:crypto";
import { joined } from "../../../messages/message.ts";
import { systemClock as clock } from "../../base/clock.ts";
import { UdpEnd } from "../datagram/udp_end.ts";
import { MEDIA } from "./api.ts";
import { StationRunner } from "./station_runner.ts";
import type { StationSetup, ToStation } from "./worker_messages.ts";

/** Runs the station on a thread of its own, so that a busy gateway delays no token, and a stalled one is reported. */
export function serve(): void {
  self.onmessage = ({ data }: MessageEvent<StationSetup>) => {
    const runner = start(data);
    self.onmessage = ({ data }: MessageEvent<ToStation>) => runner.take(data);
  };
  self.postMessage("ready");
}

function start(setup: StationSetup): StationRunner {
  const { port, stations } = setup.config;
  const own = stations[setup.self]!.nodes[setup.node]!;
  // A socket for each address: frames that wait for a dead station's ARP would fill a shared one, and stop the rest.
  const outlets = stations.filter((_, at) => at !== setup.self).flatMap(({ nodes }) => nodes).flatMap((node) =>
    MEDIA.map((medium) => ({ medium, address: node[medium], end: new UdpEnd(own[medium], { port: 0 }) }))
  );
  const runner = new StationRunner(setup, {
    clock,
    newRun: () => randomBytes(9).toString("base64url"),
    tell: (message) => self.postMessage(message),
    broadcast: (copies) => outlets.forEach(({ medium, address, end }) => end.send(copies[medium], { address, port })),
  });
  for (const medium of MEDIA) {
    new UdpEnd(own[medium], {
      port,
      receive: (bytes, from) => runner.take({ kind: "datagram", bytes, medium, from }),
      refused: ({ cause }) =>
        runner.take({ kind: "unbound", medium, detail: joined([`${own[medium]}:${port}`, cause], ": ") }),
    });
  }
  return runner;
}
