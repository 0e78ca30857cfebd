/** All long work for clients shares one allowance of the scan thread, so 200 of them delay a scan no more than one. */
import { setImmediate } from "node:timers";
import { letScansRun } from "./slices.ts";

const WORK_MS = 4;

const waiting: (() => void)[] = [];
/** Until when work may go on. Nothing once a pause has followed that. */
let untilMs: number | undefined;

/** Await it before each step of a millisecond or so. The step of a `short` job goes ahead of those that wait. */
export function giveWay({ short = false } = {}): Promise<void> {
  if (untilMs === undefined) allow();
  if (performance.now() < untilMs!) return Promise.resolve();
  return new Promise((resolve) => short ? waiting.unshift(resolve) : waiting.push(resolve));
}

/** The items in slices, each in its turn. Those of an iterator are made only then. */
export async function* slices<T>(items: Iterable<T>, { size = 500 } = {}): AsyncGenerator<T[]> {
  const short = Array.isArray(items) && items.length <= size;
  let slice: T[] = [];
  await giveWay({ short });
  for (const item of items) {
    if (slice.push(item) < size) continue;
    yield slice;
    slice = [];
    await giveWay({ short });
  }
  if (slice.length > 0) yield slice;
}

/** A list of all the items, made in slices. */
export async function gathered<T>(items: Iterable<T>, options?: { size: number }): Promise<T[]> {
  return (await Array.fromAsync(slices(items, options))).flat();
}

function allow(): void {
  untilMs = performance.now() + WORK_MS;
  setTimeout(async () => {
    await letScansRun();
    untilMs = undefined;
    if (waiting.length === 0) return;
    allow();
    serveNext();
  }, WORK_MS);
}

function serveNext(): void {
  waiting.shift()?.();
  setImmediate(() => waiting.length > 0 && performance.now() < (untilMs ?? 0) && serveNext());
}
