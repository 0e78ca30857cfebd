/**
 * A count that two nodes can make apart and then put together. Each adds pieces for the time that it watches, a join is
 * the union of the pieces, and the count is their {@link walk}. So joining twice, or in another order, changes nothing.
 */
import { CLOCK_STEP_MS } from "../../base/clock.ts";
import type { NodeRole } from "../../core/node_role.ts";
import { type Gauge, inOrder, isWithin, type Piece, SALVAGED, sameGauge } from "./piece.ts";
import { joined, MOST_GAPS, thinned } from "./thin.ts";
import { amountOf, type Rise, walk } from "./walk.ts";

/** One reading of a source, and what was counted since the one before. */
export interface Step {
  utcMs: number;
  /** By the monotonic clock, if the source was watched all that time. */
  watchedMs?: number;
  /** Nothing if there was no reading to count from. */
  amount?: number;
  gauge?: Gauge;
  reading?: number;
  pace?: number;
  loss?: "reset" | "doubt";
}

/** The node that counts. */
export interface Counter {
  node: string;
  /** The other node may be counting too, so it matters just when each amount came. */
  isAlone: boolean;
}

/** For each side of a join, the time from which it knew something that the other did not. */
export interface News {
  theirsUtcMs?: number;
  oursUtcMs?: number;
}

/** The pieces of a trail, beyond which detail is given up. */
const MOST_PIECES = 2 * MOST_GAPS + 8;
/** Once a piece has grown this long in company, the nodes have had time to compare the detail before it. */
const TIDY_MS = 10 * 60_000;

export function counterOf(pair: NodeRole): Counter {
  const { node, peer } = pair.status();
  return { node, isAlone: pair.config !== undefined && !(peer?.heard && peer.role === "standby") };
}

export class Trail {
  total = 0;
  /** In order. */
  pieces: Piece[] = [];
  /** The piece that ends last. */
  latest: Piece | undefined;
  readonly #rise: Rise;
  /** The piece that ends with this node's last reading, while it is counting. */
  #tip: Piece | undefined;
  /** The tip may grow. After a join it may have been cut, and must stay as it is. */
  #isOpen = false;
  #isTidy = false;

  constructor(rise: Rise) {
    this.#rise = rise;
  }

  /** Whether the next step follows a reading of this node's own, and not the one that the latest piece ends with. */
  get isLive(): boolean {
    return this.#tip !== undefined;
  }

  /** This node counts no more. */
  release(): void {
    this.#tip = undefined;
  }

  /** Gives the step as a piece of its own, and whether it follows the latest piece, as all do but after a join. */
  add(step: Step, { node, isAlone }: Counter): { piece: Piece; follows: boolean } {
    const [before, tip] = [this.latest, this.#tip];
    const piece = this.#pieceOf(step, node);
    const follows = piece.after === before?.to && (!tip || tip === before);
    const grows = tip && this.#isOpen && piece.from === tip.to && piece.lead === undefined &&
      sameGauge(piece, tip) && isOfOnePiece(tip, { piece, step, isAlone });
    if (grows) this.pieces[this.pieces.lastIndexOf(tip)] = this.#tip = this.latest = joined(tip, piece);
    else this.pieces.push(this.#tip = this.latest = piece);
    if (follows) this.total += piece.amount + (piece.lead ?? 0);
    else this.#recount();
    this.#isOpen = piece.from >= (before?.to ?? 0) && step.loss !== "reset";
    const isSettled = !isAlone && this.#tip.to - this.#tip.from > TIDY_MS;
    if (!grows || (isSettled && !this.#isTidy)) this.#thin(isSettled ? 0 : MOST_PIECES);
    this.#isTidy = isSettled;
    return { piece, follows };
  }

  join(theirs: readonly Piece[]): News {
    const ours = this.pieces;
    this.replace([...ours, ...theirs]);
    const isKept = (piece: Piece): boolean => this.pieces.some((kept) => isWithin(piece, kept));
    return { theirsUtcMs: newsOf(theirs.filter(isKept), ours), oursUtcMs: newsOf(ours.filter(isKept), theirs) };
  }

  /** Takes these in place of its own. */
  replace(pieces: readonly Piece[]): void {
    const real = pieces.filter(({ by }) => by !== SALVAGED);
    let kept: Piece[] = [];
    for (const piece of pieces) {
      const isOutdone = piece.by === SALVAGED && real.some(({ from }) => from < piece.to);
      if (isOutdone || kept.some((other) => isWithin(piece, other))) continue;
      kept = [...kept.filter((other) => !isWithin(other, piece)), piece];
    }
    kept = inOrder(kept);
    if (kept.length === this.pieces.length && kept.every((piece, index) => piece === this.pieces[index])) return;
    this.pieces = kept;
    this.#isOpen = false;
    this.#recount();
  }

  #recount(): void {
    const legs = walk(this.pieces, this.#rise);
    this.total = legs.reduce((sum, leg) => sum + amountOf(leg), 0);
    this.latest = legs.at(-1)?.piece;
  }

  #thin(most: number): void {
    if (this.pieces.length <= Math.min(most, MOST_GAPS)) return;
    const tip = this.pieces.pop()!;
    this.pieces = inOrder([...thinned(this.pieces, { most, rise: this.#rise }), tip]);
  }

  #pieceOf({ utcMs, watchedMs, amount, gauge, reading, pace, loss }: Step, node: string): Piece {
    const [tip, latest] = [this.#tip, this.latest];
    const { from, to, shift, isUnbroken } = placeOf({ utcMs: Math.round(utcMs), watchedMs }, { tip, latest });
    const own = tip ?? this.pieces.findLast(({ by }) => by.startsWith(`${node}/`));
    const by = own?.by ?? `${node}/${from.toString(36)}`;
    const sum = (own?.sum ?? 0) + (amount ?? 0);
    const known = { by, from, to, shift, sum, gauge, last: reading, after: (tip ?? latest)?.to };
    if (!isUnbroken) return { ...known, amount: 0, first: reading, lead: amount, loss: loss && true, pace };
    return { ...known, amount: amount ?? 0, first: tip!.last, doubt: loss === "doubt" || undefined };
  }
}

/** Where a step lies on the axis: after all that is known, whatever this node's clock says. */
function placeOf(
  { utcMs, watchedMs }: Pick<Step, "utcMs" | "watchedMs">,
  { tip, latest }: { tip?: Piece; latest?: Piece },
): Pick<Piece, "from" | "to" | "shift"> & { isUnbroken: boolean } {
  const end = latest?.to ?? 0;
  const isUnbroken = tip !== undefined && watchedMs !== undefined;
  let shift = (tip ?? latest)?.shift ?? 0;
  const lengthMs = isUnbroken ? Math.round(watchedMs) : 0;
  const leapMs = isUnbroken ? utcMs + shift - lengthMs - tip.to : 0;
  const isInStep = Math.abs(leapMs) <= CLOCK_STEP_MS;
  // A clock that is put right again takes back the shift that its error made.
  if (!isInStep && leapMs > 0) shift = Math.max(shift - leapMs, 0);
  const isBehind = utcMs + shift < end - CLOCK_STEP_MS || (!isInStep && leapMs < 0);
  if (isBehind) shift = end + lengthMs - utcMs;
  const at = utcMs + shift;
  const from = isUnbroken && isInStep && at > end ? tip.to : Math.max(isUnbroken && isInStep ? 0 : at - lengthMs, end);
  return { from, to: Math.max(isUnbroken ? at : from, from + 1), shift, isUnbroken };
}

/** A reset has a piece to itself. So has each change of pace, where the other node's count may come to cut the piece. */
function isOfOnePiece(tip: Piece, { piece, step, isAlone }: { piece: Piece; step: Step; isAlone: boolean }): boolean {
  if (step.loss === "reset" || piece.shift !== tip.shift) return false;
  const expected = tip.amount * (piece.to - piece.from) / (tip.to - tip.from);
  return !isAlone || Math.abs(piece.amount - expected) <= Math.abs(expected) / 50;
}

function newsOf(pieces: readonly Piece[], known: readonly Piece[]): number | undefined {
  const times = pieces.filter((piece) => !known.some((other) => isWithin(piece, other))).map((piece) => {
    const heads = known.filter((other) => (other.past || other.by === piece.by) && other.to <= piece.to);
    return Math.max(piece.after ?? piece.from, ...heads.map(({ to }) => to)) - piece.shift;
  });
  return times.length > 0 ? Math.min(...times) : undefined;
}
