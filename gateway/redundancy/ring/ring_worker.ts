import { randomBytes } from "node:crypto";
import { joined } from "../../../messages/message.ts";
import { systemClock as clock } from "../../base/clock.ts";
import type { Side } from "../../core/devices/config.ts";
import { UdpEnd } from "../datagram/udp_end.ts";
import { MEDIA, type RingNode } from "./api.ts";
import { StationRunner } from "./station_runner.ts";
import type { StationSetup, ToStation } from "./worker_messages.ts";

/** What the scan thread posts in a tenth of a second, so that a hiccup of this thread loses none. */
const MAX_UNSENT_PARCELS = 40;

type Outlet = { node: RingNode; medium: Side; end: UdpEnd };

/** Runs the station on a thread of its own, so that a busy gateway delays no token, and a stalled one is reported. */
export function serve(): void {
  self.onmessage = ({ data }: MessageEvent<StationSetup>) => {
    const take = start(data);
    self.onmessage = ({ data }: MessageEvent<ToStation>) => take(data);
  };
  self.postMessage("ready");
}

function start(setup: StationSetup): (message: ToStation) => void {
  const { port, stations } = setup.config;
  const own = stations[setup.self]!.nodes[setup.node]!;
  // A socket for each address: frames that wait for a dead station's ARP would fill a shared one, and stop the rest.
  const openOutlets = (maxUnsent?: number): Outlet[] =>
    stations.filter((_, at) => at !== setup.self).flatMap(({ nodes }) => nodes).flatMap((node) =>
      MEDIA.map((medium) => ({ node, medium, end: new UdpEnd(own[medium], { port: 0, maxUnsent }) }))
    );
  const outlets = openOutlets();
  // Parcels have their own, so that they never take the place of a token.
  let parcelOutlets: Map<RingNode, Outlet[]> | undefined;
  const runner = new StationRunner(setup, {
    clock,
    newRun: () => randomBytes(9).toString("base64url"),
    tell: (message) => self.postMessage(message),
    broadcast(copies) {
      for (const { node, medium, end } of outlets) end.send(copies[medium], { address: node[medium], port });
    },
    send(bytes, to) {
      for (const { medium, end } of parcelOutlets?.get(to) ?? []) end.send(bytes, { address: to[medium], port });
    },
  });
  for (const medium of MEDIA) {
    new UdpEnd(own[medium], {
      port,
      receive: (bytes, from) => runner.take({ kind: "datagram", bytes, medium, from }),
      refused: ({ cause }) =>
        runner.take({ kind: "unbound", medium, detail: joined([`${own[medium]}:${port}`, cause], ": ") }),
    });
  }
  return (message) => {
    if (message.kind === "host" && (message.shares > 0 || message.reads)) {
      parcelOutlets ??= Map.groupBy(openOutlets(MAX_UNSENT_PARCELS), ({ node }) => node);
    }
    runner.take(message);
  };
}
