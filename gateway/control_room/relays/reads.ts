import type { Core } from "../../core/feature.ts";
import { hurry } from "../../core/scan/hurry.ts";
import { goodId } from "./signals.ts";

const LOOK_MS = 20;

/** Resolves after a time, or at once when the signal aborts. */
export function pause({ clock }: Core, { ms, signal }: { ms: number; signal: AbortSignal }): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      cancel();
      signal.removeEventListener("abort", end);
      resolve();
    };
    const cancel = clock.after(ms, end);
    signal.addEventListener("abort", end);
    if (signal.aborted) end();
  });
}

/** Whether all these tags were read anew, and are good, within the time. */
export async function readAgain(
  core: Core,
  { names, withinMs, signal }: { names: string[]; withinMs: number; signal: AbortSignal },
): Promise<boolean> {
  const { tags, clock } = core;
  const lastRead = (name: string): number | undefined => tags.readUtcMs(tags.find(name) ?? -1);
  const before = names.map(lastRead);
  const isNew = (name: string, index: number): boolean =>
    goodId(tags, name) !== undefined && (lastRead(name) === undefined || lastRead(name) !== before[index]);
  for (const name of names) hurry(core, name);
  for (const endMs = clock.now() + withinMs; !signal.aborted && clock.now() < endMs;) {
    if (names.every(isNew)) return true;
    await pause(core, { ms: LOOK_MS, signal });
  }
  return false;
}
