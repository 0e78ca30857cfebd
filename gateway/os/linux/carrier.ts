import { readFileSync } from "node:fs";
import type { Cancel } from "../../../drivers/driver.ts";
import { type Clock, every } from "../../base/clock.ts";

const CHECK_MS = 50;
/** Listing the cards is slow beside connecting, and they seldom change. */
const LIST_MS = 5000;

let listed: { atMs: number; cards: Map<string, string> } | undefined;

/** The network card that has this address, unless that is the loopback. */
export function cardOf(address: string | undefined): string | undefined {
  if (!address) return undefined;
  if (!listed || performance.now() - listed.atMs > LIST_MS) {
    listed = { atMs: performance.now(), cards: cardsByAddress() ?? listed?.cards ?? new Map() };
  }
  return listed.cards.get(address.replace(/^::ffff:/, ""));
}

/** Nothing at the open-file limit, since listing them takes a socket. */
function cardsByAddress(): Map<string, string> | undefined {
  try {
    const cards = Deno.networkInterfaces().filter(({ name }) => name !== "lo");
    return new Map(cards.map(({ address, name }) => [address, name.split(":")[0]!]));
  } catch {
    return undefined;
  }
}

/** Whether a card has a cable with something at its far end. Nothing where the system does not say. */
export function hasCarrier(card: string): boolean | undefined {
  try {
    return readFileSync(`/sys/class/net/${card}/carrier`, "latin1").startsWith("1");
  } catch (error) {
    // The file cannot be read while the card is switched off.
    return (error as { code?: string }).code === "EINVAL" ? false : undefined;
  }
}

const watches = new Map<string, { lost: Set<() => void>; cancel: Cancel }>();

/** Calls `lost` while a card has no carrier, until cancelled. One timer serves all who watch a card. */
export function watchCarrier(card: string, { clock, lost }: { clock: Clock; lost: () => void }): Cancel {
  const watch = watches.getOrInsertComputed(card, () => ({
    lost: new Set(),
    cancel: every(clock, CHECK_MS, () => {
      if (hasCarrier(card) === false) { for (const lost of [...watch.lost]) lost(); }
    }),
  }));
  watch.lost.add(lost);
  return () => {
    if (!watch.lost.delete(lost) || watch.lost.size > 0) return;
    watch.cancel();
    watches.delete(card);
  };
}
