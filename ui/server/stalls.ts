/** No request hangs with the disk. */
import type { DiskHealth } from "../../data/disk_health.ts";
import { type Clock, every } from "../../gateway/base/clock.ts";
import type { Message } from "../../messages/message.ts";
import { worded } from "../../messages/worded.ts";
import { say } from "./messages.ts";
import { fail } from "./refusal.ts";
import type { Route } from "./route.ts";

const LOOK_MS = 250;
/** A read that needs no disk has ended by then. */
const READ_MS = 5000;
/** What takes effect despite a stall has deadlines of its own, and may be waiting for a device. This is the last resort. */
const ACTION_MS = 20_000;

interface Setting {
  route: Pick<Route, "method" | "despiteStall">;
  disk: DiskHealth;
  clock: Clock;
}

/**
 * The answer of `handle`, unless the disk stalls. A request that needs the disk is then refused before it starts. One
 * that has started is answered without its result, and goes on.
 */
export async function unlessStalled(
  handle: () => Response | Promise<Response>,
  { route, disk, clock }: Setting,
): Promise<Response> {
  const reads = route.method === "GET";
  const despite = route.despiteStall ?? reads;
  const known = despite ? undefined : disk.stall();
  if (known) fail(503, reads ? say.readStalled({ cause: known }) : say.changeRefused({ cause: known }));
  const answer = handle();
  if (answer instanceof Response) return answer;

  const patienceMs = !despite ? 0 : reads ? READ_MS : ACTION_MS;
  const overdue = Promise.withResolvers<Message>();
  let stalledMs = 0;
  const cancel = every(clock, LOOK_MS, () => {
    const cause = disk.stall();
    stalledMs = cause ? stalledMs + LOOK_MS : 0;
    if (cause && stalledMs >= patienceMs) overdue.resolve(cause);
  });
  const giveUp = (cause: Message): Response => {
    if (reads) fail(503, say.readStalled({ cause }));
    // To an order, 503 would say that it was not sent.
    const status = despite ? 504 : 503;
    return Response.json({ outcome: "unknown", ...worded("error", say.changeWaiting({ cause })) }, { status });
  };
  return await Promise.race([answer, overdue.promise.then(giveUp)]).finally(cancel);
}
