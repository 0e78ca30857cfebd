import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { systemClock as clock } from "../../base/clock.ts";
import { silentLog } from "../../base/log.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import { systemPorts } from "../../core/line/ports.ts";
import { divertConsole } from "../../os/output.ts";
import { UdpEnd } from "../datagram/udp_end.ts";
import type { Path } from "./api.ts";
import { say } from "./messages.ts";
import { PairNode } from "./pair_node.ts";
import { SharedState } from "./shared_state.ts";
import type { FromRoles, NodeSetup, ToRoles } from "./worker_messages.ts";

/** The first message to the worker. */
export interface WorkerStart {
  setup: NodeSetup;
  buffer: SharedArrayBuffer;
  termFile: string;
}

/** Runs heartbeats and roles on a thread of their own, so that nothing the gateway does can delay them. */
export function serve(): void {
  // A witness's plug-in may print, and a pipe that nobody reads would stop the heartbeats.
  divertConsole();
  self.onmessage = ({ data }: MessageEvent<WorkerStart>) => {
    const node = start(data);
    self.onmessage = ({ data }: MessageEvent<ToRoles>) => node.take(data);
  };
  self.postMessage("ready");
}

function start({ setup, buffer, termFile }: WorkerStart): PairNode {
  const { port } = setup.config;
  const ends = new Map<Path, UdpEnd>();
  const node: PairNode = new PairNode(setup, {
    clock,
    shared: new SharedState(buffer),
    run: randomBytes(8).toString("hex"),
    term: readTerm(termFile),
    saveTerm: termSaver(termFile),
    open: systemPorts({ clock, log: silentLog }),
    tell: (message: FromRoles) => self.postMessage(message),
    send: (path, bytes) => ends.get(path)?.send(bytes, { address: node.other[path]!, port }),
  });

  function bind(path: Path): UdpEnd {
    const address = node.own[path]!;
    return new UdpEnd(address, {
      port,
      receive: (bytes, from) => node.receive(bytes, { path, from }),
      refused({ cause, taken }) {
        const why = taken ? say.portTaken({ node: setup.node }) : cause;
        const message = say.addressUnusable({ node: setup.node, address, port, cause: why });
        // A node that can hear nothing must not take silence for the other's death.
        const deaf = !ends.values().some(({ bound }) => bound);
        node[deaf ? "misconfigured" : "problem"](taken ? "same_name" : "address", message);
      },
    });
  }

  for (const path of node.paths) ends.set(path, bind(path));
  return node;
}

function readTerm(path: string): number {
  try {
    const { term } = JSON.parse(readFileSync(path, "utf8"));
    return Number.isSafeInteger(term) ? term : 0;
  } catch {
    // A node with no term learns it from the other.
    return 0;
  }
}

/** Writes one term at a time. Of those that wait behind a slow disk, only the newest is written. */
function termSaver(path: string): (term: number) => Promise<void> {
  const queue = new WorkQueue();
  let newest = 0;
  return (term) => {
    newest = term;
    return queue.run(() => term === newest ? writeTerm(path, term) : Promise.resolve());
  };
}

async function writeTerm(path: string, term: number): Promise<void> {
  await writeFile(`${path}.new`, `${JSON.stringify({ term })}\n`, { flush: true });
  await rename(`${path}.new`, path);
}
