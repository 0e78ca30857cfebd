/** Goes through the pieces of any number of nodes in time order, and counts each moment once. */
import { type Gauge, inOrder, type Piece } from "./piece.ts";

/** What a counter counted between two readings that are `elapsedMs` apart, in its own counts. */
export type Rise = (
  readings: { before: number; now: number },
  known: { elapsedMs: number; gauge: Gauge; pace: number },
) => { counted: number; loss?: "reset" | "doubt" };

/** The part of a piece that counts, with the gap before it. */
export interface Leg {
  piece: Piece;
  /** Later than the piece's own start where another piece has covered that. */
  from: number;
  amount: number;
  /** What the readings at the two ends of the gap say of it. */
  gap?: { ms: number; amount: number; loss: boolean };
}

/** Two nodes' readings that seem to be closer together than this may have been made in the other order. */
const SKEW_MS = 10_000;

/** It stays with one node for as long as that watched without a break, since each change of node may be an estimate. */
export function walk(pieces: readonly Piece[], rise: Rise): Leg[] {
  const waiting = inOrder(pieces).reverse();
  const legs: Leg[] = [];
  let begun: Piece[] = [];
  let before: Piece | undefined;
  for (;;) {
    const at = before?.to ?? -Infinity;
    while (waiting.length > 0 && waiting.at(-1)!.from <= at) begun.push(waiting.pop()!);
    begun = begun.filter(({ to }) => to > at);
    const piece = begun.find(({ by }) => by === before!.by) ?? begun[0] ?? waiting.pop();
    if (!piece) return legs;
    legs.push(legOf(piece, { before, rise }));
    before = piece;
  }
}

export function amountOf({ amount, gap }: Leg): number {
  return amount + (gap?.amount ?? 0);
}

/** What `piece` adds to a count that has got to the end of `before`. */
function legOf(piece: Piece, { before, rise }: { before: Piece | undefined; rise: Rise }): Leg {
  const { from, amount, after, lead, loss = false } = piece;
  if (before && from < before.to) return { piece, from: before.to, amount: tailOf(piece, { before, rise }) };
  if (before && after !== before.to) return { piece, from, amount, gap: gapOf(piece, { before, rise }) };
  return { piece, from, amount, gap: lead === undefined ? lead : { ms: from - (after ?? from), amount: lead, loss } };
}

type Meeting = { before: Piece; rise: Rise };

function readingsOf({ gauge, first, last }: Piece, before: Piece) {
  if (!gauge || gauge.source !== before.gauge?.source) return undefined;
  if (first === undefined || last === undefined || before.last === undefined) return undefined;
  return { gauge, first, last, held: before.last };
}

/** Judges a gap anew, since the piece's own node did not know of `before`. */
function gapOf(piece: Piece, { before, rise }: Meeting): Leg["gap"] {
  const readings = readingsOf(piece, before);
  if (!readings) return undefined;
  const { gauge, first, held } = readings;
  const ms = Math.max(piece.from - before.to, 0);
  if (gauge.edges) return { ms, amount: first > held ? gauge.factor : 0, loss: false };
  const { counted, loss } = rise({ before: held, now: first }, { elapsedMs: ms, gauge, pace: piece.pace ?? 0 });
  const back = wrapped(held - first, gauge);
  const isEarlier = ms < SKEW_MS && loss !== "reset" && back > 0 && back < (gauge.modulus ?? 8 * held) / 16;
  return { ms, amount: (isEarlier ? -back : counted) * gauge.factor, loss: !isEarlier && loss !== undefined };
}

/** What a piece counted after the end of another that it overlaps. */
function tailOf(piece: Piece, { before, rise }: Meeting): number {
  if (piece.by === before.by) return piece.sum - before.sum;
  const share = (piece.to - before.to) / (piece.to - piece.from);
  const factor = piece.gauge?.factor;
  if (!factor) return piece.amount * share;
  const counts = piece.amount / factor;
  const readings = readingsOf(piece, before);
  if (!readings) return Math.round(counts * share) * factor;
  const { gauge, first, last, held } = readings;
  if (gauge.edges) {
    const changes = 2 * Math.round(counts) - (last - first);
    return Math.min(Math.max(Math.round((changes * share + last - held) / 2), 0), Math.round(counts)) * factor;
  }
  const { modulus = Infinity } = gauge;
  const noise = 1e-9 * Math.max(Math.abs(counts), Math.abs(last), 1);
  const head = wrapped(held - first, gauge);
  if (wrapped(counts - (last - first) + noise, gauge) > 2 * noise || counts < last - first - noise) {
    // It holds a reset. The held reading shows on which side of that the other piece ended.
    return (held <= last ? Math.min(last - held, counts) : head >= 0 ? Math.max(counts - head, last) : last) * factor;
  }
  if (head < 0 || head > counts + noise) return piece.amount + gapOf(piece, { before, rise })!.amount;
  const turns = Math.min(Math.round((counts * (1 - share) - head) / modulus), Math.floor((counts - head) / modulus));
  return (counts - head - (turns > 0 ? turns * modulus : 0)) * factor;
}

/** A difference of two readings, taken over the counter's top where it has one. */
function wrapped(difference: number, { modulus }: Gauge): number {
  return modulus ? (difference % modulus + modulus) % modulus : difference;
}
