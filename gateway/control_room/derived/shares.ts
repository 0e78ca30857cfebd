/**
 * A node's own share of a total, hour by hour, in pieces that keep within their quarters. Two nodes' quarters cannot be
 * added or compared, but their shares can be walked together, and that gives the true quarters.
 */
import { hourOf } from "../../../data/history/layout.ts";
import { type Piece, sameGauge } from "../counting/piece.ts";
import { joined, thinned } from "../counting/thin.ts";
import { walk } from "../counting/walk.ts";
import { QUARTER_MS } from "./calendar.ts";
import { riseOf } from "./counter.ts";
import { DOUBT, MAX_SHARED_MS, type Posting, quarterOf } from "./quarters.ts";

/** The pieces of one quarter, beyond which detail is given up. */
const MOST_PIECES = 40;
/** The same once the quarter is over. */
const MOST_KEPT = 8;

/** The shares that this node has begun since it last stored them, and the one that is growing. */
export class Shares {
  /** By the start of their first pieces. */
  readonly unsaved: Map<number, Piece[]> = new Map();
  #pieces: Piece[] = [];
  /** How many of the pieces are of quarters that are over. */
  #done = 0;
  /** The other node's share may end within what was counted alone, so that takes on no later amounts. */
  #wasAlone = false;

  add(step: Piece, { isAlone, follows }: { isAlone: boolean; follows: boolean }): void {
    if (!follows) this.close();
    for (const piece of byQuarters(step)) {
      const tip = this.#pieces.at(-1);
      const isNextQuarter = tip && quarterAt(tip) !== quarterAt(piece);
      if (isNextQuarter) this.#thin(MOST_KEPT);
      if (isNextQuarter) this.#done = this.#pieces.length;
      if (tip && (tip.shift !== piece.shift || hourOf(quarterAt(tip)) !== hourOf(quarterAt(piece)))) this.close();
      const grows = tip && this.#pieces.length > this.#done && piece.from === tip.to && piece.lead === undefined &&
        sameGauge(tip, piece) && (!(isAlone || this.#wasAlone) || (tip.amount === 0 && piece.amount === 0));
      if (grows) this.#pieces[this.#pieces.length - 1] = joined(tip, piece);
      else if (this.#pieces.push(piece) - this.#done > MOST_PIECES) this.#thin(MOST_PIECES * 3 / 4);
      this.#wasAlone = isAlone || (grows === true && this.#wasAlone);
      this.unsaved.set(this.#pieces[0]!.from, this.#pieces);
    }
  }

  /** The next piece begins another share. */
  close(): void {
    [this.#pieces, this.#done] = [[], 0];
  }

  #thin(most: number): void {
    this.#pieces.push(...thinned(this.#pieces.splice(this.#done), { most, rise: riseOf }));
  }
}

/** The start of the quarter that a piece's amount belongs to. */
export function quarterAt({ to, shift, gauge }: Piece): number {
  return quarterOf(to - shift - (gauge ? 0 : 1));
}

/** What one node would have posted, had it seen all that these pieces hold. */
export function postingsOf(pieces: readonly Piece[]): Posting[] {
  return walk(pieces, riseOf).flatMap(({ piece, from, amount, gap }): Posting[] => {
    const [fromMs, toMs] = [from - piece.shift, piece.to - piece.shift];
    const moment = (utcMs: number, amount: number): Posting => ({ fromMs: utcMs, toMs: utcMs, amount, good: false });
    const watched = [
      { fromMs, toMs, amount: 0, good: true },
      { ...moment(quarterAt(piece), amount), flags: piece.doubt ? DOUBT : 0 },
    ];
    if (!gap) return watched;
    const flags = gap.loss ? DOUBT : 0;
    if (piece.gauge?.edges || gap.ms === 0) return [{ ...moment(fromMs, gap.amount), flags }, ...watched];
    if (gap.ms > MAX_SHARED_MS) return [{ ...moment(fromMs, gap.amount), flags: gap.amount && DOUBT }, ...watched];
    const span = { fromMs: fromMs - gap.ms, toMs: fromMs };
    return [{ ...span, amount: gap.amount, good: !gap.loss, estimated: true, flags }, ...watched];
  });
}

/** A rate's step is shared by time. Counts belong to the moment at which they were seen. */
function* byQuarters(step: Piece): Generator<Piece> {
  let rest = step;
  for (let bound; !step.gauge && (bound = quarterOf(rest.from - step.shift) + QUARTER_MS + step.shift) < rest.to;) {
    const later = rest.amount * (rest.to - bound) / (rest.to - rest.from);
    yield { ...rest, to: bound, amount: rest.amount - later, sum: rest.sum - later };
    rest = { ...rest, from: bound, after: bound, amount: later };
  }
  yield rest;
}
