import type { SocketPorts } from "../contract/network.ts";
import { libc } from "./libc.ts";

const [SOL_SOCKET, SO_LINGER] = [1, 13];
const [IPPROTO_TCP, TCP_USER_TIMEOUT] = [6, 18];

/** The descriptors of this process's connections between two ports. Deno gives none, so each one is asked. */
function findSockets({ localPort, remotePort }: SocketPorts): number[] {
  const address = new Uint8Array(128);
  const portBy = (call: "getsockname" | "getpeername", fd: number): number | undefined =>
    libc()[call](fd, address, Uint32Array.of(address.length)) === 0 ? address[2]! << 8 | address[3]! : undefined;
  return [...Deno.readDirSync("/proc/self/fd")].map(({ name }) => Number(name))
    .filter((fd) => portBy("getsockname", fd) === localPort && portBy("getpeername", fd) === remotePort);
}

/**
 * Makes unsent bytes die with the connection, even after `kill -9`, and the connection die when bytes stay
 * unacknowledged for `limitMs`, even while the process is frozen.
 */
export function forbidLateDelivery(socket: SocketPorts, limitMs: number): void {
  for (const fd of findSockets(socket)) {
    libc().setsockopt(fd, SOL_SOCKET, SO_LINGER, Int32Array.of(1, 0), 8);
    libc().setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, Uint32Array.of(Math.ceil(limitMs)), 4);
  }
}
