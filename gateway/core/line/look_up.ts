/**
 * Turns host names into addresses, for all that dials out. The system's resolver holds a thread for as long as a DNS
 * server is silent, and file access and sign-in need the same few threads. So it gets only some of them, and a name
 * that has to wait for one is also sought in ways that need none.
 */

import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import { MessageError } from "../../../messages/error.ts";
import { os } from "../../os/os.ts";
import { say } from "./messages.ts";

const MAX_THREADS = 4;

/** Shorter than a mail or a webhook may take, so that a silent DNS server is named as the cause. */
export const DELIVERY_LOOK_UP_MS = 10_000;

/** The names that have one of the system's threads, or wait for one. Each is here once, however many ask. */
const asked = new Map<string, Set<PromiseWithResolvers<LookupAddress[]>>>();
const waiting: string[] = [];

/** The addresses of a host. Rejects with the system's error, or after `limitMs` with one that names the look-up. */
export async function lookUp(host: string, limitMs: number): Promise<LookupAddress[]> {
  if (isIP(host)) return [withFamily(host)];
  const answer = Promise.withResolvers<LookupAddress[]>();
  const over = new AbortController();
  const timer = setTimeout(() => answer.reject(new MessageError(say.lookUpTimeout)), limitMs);
  const isNew = !asked.has(host);
  const askers = asked.getOrInsertComputed(host, () => new Set()).add(answer);
  if (isNew) waiting.push(host);
  const hasThread = isNew && asked.size - waiting.length < MAX_THREADS;
  if (hasThread) void askSystem();
  // That nothing is found here proves nothing: the system may know other ways, such as mDNS.
  else if (askers.size === 1) askDirectly(host, over.signal).then(answer.resolve, () => {});
  try {
    return await answer.promise;
  } finally {
    clearTimeout(timer);
    askers.delete(answer);
    over.abort();
  }
}

/** {@link lookUp}, as the `lookup` option of a socket. */
export function lookUpWithin(limitMs: number): LookupFunction {
  return (host, { all, family }, done) =>
    void lookUp(host, limitMs).then((found) => {
      const { address, family: itsFamily } = found.find((one) => one.family === family) ?? found[0]!;
      if (all) done(null, found);
      else done(null, address, itsFamily);
    }, (error) => done(error, []));
}

/** Holds one thread until no name waits. */
async function askSystem(): Promise<void> {
  for (let host; (host = waiting.shift()) !== undefined; asked.delete(host)) {
    const askers = asked.get(host)!;
    await lookup(host, { all: true }).then(
      (found) => askers.forEach(({ resolve }) => resolve(found)),
      (error) => askers.forEach(({ reject }) => reject(error)),
    );
  }
}

/** The hosts file, and then the system's DNS servers with its search domains. */
async function askDirectly(host: string, signal: AbortSignal): Promise<LookupAddress[]> {
  const listed = await os.network.listedAddresses(host);
  if (listed.length > 0) return listed.map(withFamily);
  const ask = (type: "A" | "AAAA"): Promise<string[]> => Deno.resolveDns(host, type, { signal });
  const found = await ask("A").catch(() => ask("AAAA"));
  if (found.length === 0) throw new MessageError(say.unknownHost);
  return found.map(withFamily);
}

function withFamily(address: string): LookupAddress {
  return { address, family: isIP(address) };
}
