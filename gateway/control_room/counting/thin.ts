/** Keeps a list of pieces short, without changing what they add up to. */
import { isWithin, type Piece, sameGauge } from "./piece.ts";
import { amountOf, type Leg, type Rise, walk } from "./walk.ts";

/** A gap is where the other node's counts may yet belong. This many stay open: the longest for their age. */
export const MOST_GAPS = 16;

/** Two pieces of one line as one, with the gap between them. */
export function joined(a: Piece, b: Piece): Piece {
  const { to, shift, sum, last } = b;
  const amount = a.amount + (b.lead ?? 0) + b.amount;
  return { ...a, to, shift, sum, last, amount, doubt: a.doubt || b.doubt || b.from > a.to || undefined };
}

/** Closes the gaps beyond {@link MOST_GAPS}, and then gives up the detail that matters least until `most` remain. */
export function thinned(pieces: readonly Piece[], { most, rise }: { most: number; rise: Rise }): Piece[] {
  for (let kept = [...pieces];;) {
    const legs = walk(kept, rise);
    const end = legs.at(-1)?.piece.to ?? 0;
    const seams = legs.slice(1).map((b, index) => seamOf(legs[index]!, { b, end }));
    const breaks = seams.filter(({ isBreak }) => isBreak);
    const isBroken = breaks.length > MOST_GAPS;
    if (!isBroken && kept.length <= most) return kept;
    const [cheapest] = (isBroken ? breaks : seams.filter(({ isBreak }) => !isBreak))
      .filter((seam) => seam.canJoin || seam === breaks[0]).sort((x, y) => x.cost - y.cost);
    if (cheapest?.canJoin) {
      const [a, b] = [cheapest.a.piece, cheapest.b.piece];
      kept = kept.filter((piece) => piece !== b).map((piece) => piece === a ? joined(a, b) : piece);
      continue;
    }
    const shorter = cheapest ? undefined : withUnusedJoined(kept, legs);
    if (shorter) kept = shorter;
    else if (cheapest) kept = folded(kept, legs.slice(0, seams.indexOf(cheapest) + 2));
    else if (kept.length > 2 * MOST_GAPS + most && legs.length > 1) kept = folded(kept, legs.slice(0, 2));
    else return kept;
  }
}

function follows(a: Piece, b: Piece): boolean {
  return a.by === b.by && b.after === a.to && sameGauge(a, b) && !b.past;
}

function seamOf(a: Leg, { b, end }: { b: Leg; end: number }) {
  // A piece that is cut stays as it is, or the estimate of its part would change.
  const canJoin = follows(a.piece, b.piece) && a.from === a.piece.from && !a.piece.past;
  const gapMs = b.from - a.piece.to;
  const isBreak = gapMs > 0 || !follows(a.piece, b.piece);
  const [msA, msB] = [a.piece.to - a.from, b.piece.to - b.from];
  const cost = isBreak ? gapMs / (end - b.from) : Math.abs(a.amount * msB - b.amount * msA) / (msA + msB);
  return { a, b, canJoin, isBreak, cost };
}

/** Joins two neighbours among the pieces whose time another node has covered. */
function withUnusedJoined(pieces: Piece[], legs: Leg[]): Piece[] | undefined {
  const used = new Set(legs.map(({ piece }) => piece));
  const unused = pieces.filter((piece) => !used.has(piece));
  for (const a of unused) {
    const b = unused.find((b) => b.from === a.to && follows(a, b));
    if (b) return pieces.filter((piece) => piece !== b).map((piece) => piece === a ? joined(a, b) : piece);
  }
}

/** Makes one piece of the oldest legs, whichever nodes counted them. */
function folded(pieces: Piece[], legs: Leg[]): Piece[] {
  const [{ piece: oldest }, { piece: latest }] = [legs[0]!, legs.at(-1)!];
  const { from, after, lead, loss, pace } = oldest;
  const amount = legs.slice(1).reduce((sum, leg) => sum + amountOf(leg), oldest.amount);
  const first = oldest.gauge?.source === latest.gauge?.source ? oldest.first : undefined;
  const past: Piece = { ...latest, from, after, lead, loss, pace, first, amount, past: true };
  return [past, ...pieces.filter((piece) => !isWithin(piece, past))];
}
