/** The closings that the gateway counts itself. What each node of a pair counted alone adds up, as for a total. */
import type { Clock } from "../../base/clock.ts";
import { packPieces, pastPiece, type Piece, unpackPieces } from "../counting/piece.ts";
import { Trail } from "../counting/trail.ts";
import type { Tally } from "./tally.ts";

/** Edges have no readings to judge. */
const newTrail = (): Trail => new Trail(() => ({ counted: 0 }));

/** One relay's trail, kept in step with its tally. */
export class Closings {
  readonly #trail = newTrail();
  /** When it last took a level, by the monotonic clock. Nothing unless the signal has been watched since. */
  #seenMs: number | undefined;

  constructor(readonly tally: Tally) {
    this.#trail.replace(piecesOf(tally));
  }

  get isWatching(): boolean {
    return this.#seenMs !== undefined;
  }

  /** The signal is out of sight, or this node counts no more. */
  interrupt(): void {
    this.#seenMs = undefined;
    this.#trail.release();
  }

  /** Takes a level, and gives the operations to add to the tally. `isKnown`: the tally's reading is of this origin. */
  take(
    level: number,
    { origin, isKnown, node, clock }: { origin: string; isKnown: boolean; node: string; clock: Clock },
  ): number {
    const nowMs = clock.now();
    this.#trail.add({
      utcMs: clock.utc(),
      watchedMs: this.#seenMs === undefined ? undefined : nowMs - this.#seenMs,
      amount: isKnown ? Number(level === 1 && this.tally.reading === 0) : undefined,
      gauge: { source: origin, factor: 1, edges: true },
      reading: level,
      // A relay's count needs no detail in time, and there may be thousands of them.
    }, { node, isAlone: false });
    this.#seenMs = nowMs;
    return this.#note() - this.tally.count;
  }

  /** Takes in another tally of the same relay, and tells whether that lacked something. */
  join(theirs: Tally): { hadNews: boolean; lacked: boolean } {
    const [trail, { tally }] = [this.#trail, this];
    const before = trail.latest;
    const { theirsUtcMs, oursUtcMs } = trail.join(piecesOf(theirs));
    if (!trail.isLive && trail.latest !== before) Object.assign(tally, theirs);
    tally.count = this.#note();
    return { hadNews: theirsUtcMs !== undefined, lacked: oursUtcMs !== undefined };
  }

  #note(): number {
    this.tally.pieces = packPieces(this.#trail.pieces);
    return this.#trail.total;
  }
}

/** A count that its pieces do not explain is that of a counter or of a version without them, and takes their place. */
function piecesOf({ count, pieces }: Tally): Piece[] {
  const trail = newTrail();
  trail.replace(unpackPieces(pieces) ?? []);
  return trail.total === count ? trail.pieces : [pastPiece({ to: (trail.latest?.to ?? 0) + 1, amount: count })];
}
