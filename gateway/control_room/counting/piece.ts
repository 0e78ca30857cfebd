/** The unit in which counting is recorded, so that two nodes' records can be laid side by side. */
import type { Json } from "../../../data/store.ts";

/** What a piece's readings are readings of. A rate has none, since a gap in it cannot be made up for. */
export type Gauge = {
  /** Only readings of one source can be compared. */
  source: string;
  /** The amount of one count. */
  factor: number;
  /** The readings are the levels of a bit, whose rising edges count. Otherwise they are those of a counter. */
  edges?: true;
  modulus?: number;
  maxCountsPerMs?: number;
};

/** A stretch of time that one node watched, and what it counted there. Never changed once made. */
export type Piece = Readonly<{
  /** The node's line of pieces, `NODE/START`, or {@link INHERITED} or {@link SALVAGED}. */
  by: string;
  /** Whole milliseconds on an axis that never runs backwards: UTC plus `shift`. */
  from: number;
  to: number;
  shift: number;
  amount: number;
  /** All that its line has counted up to `to`. It tells two versions of a growing piece apart exactly. */
  sum: number;
  gauge?: Gauge;
  first?: number;
  last?: number;
  /** Where the piece ended that its node counted on from. */
  after?: number;
  /** What its node made of the gap since then, if it had a reading to compare. */
  lead?: number;
  /** A counter was reset in that gap, or moved in a way that could not be counted. */
  loss?: true;
  /** The counter's greatest counts a millisecond, as known at `from`. */
  pace?: number;
  /** Something may be missing within it. */
  doubt?: true;
  /** It stands for all that any node counted in its time. */
  past?: true;
}>;

/** The line of a figure that came with no pieces: from a version that keeps none, or the zero of a new relay. */
export const INHERITED = "";
/** The line of a figure that was rebuilt after damage. Any real record of its time takes its place. */
export const SALVAGED = "?";

/** One piece that stands for all time up to `to`. */
export function pastPiece(known: Pick<Piece, "to" | "amount"> & Partial<Piece>): Piece {
  return { by: INHERITED, from: 0, shift: 0, sum: known.amount, past: true, ...known };
}

/** Whether `piece` tells nothing that `other` does not. */
export function isWithin(piece: Piece, other: Piece): boolean {
  if (other.from > piece.from || other.to < piece.to || !(other.past || other.by === piece.by)) return false;
  if (other.from < piece.from || other.to > piece.to) return true;
  return piece.past ? other.past === true && Math.abs(other.amount) >= Math.abs(piece.amount) : true;
}

export function sameGauge({ gauge: a }: Pick<Piece, "gauge">, { gauge: b }: Pick<Piece, "gauge">): boolean {
  return a?.source === b?.source && a?.factor === b?.factor && a?.modulus === b?.modulus &&
    a?.maxCountsPerMs === b?.maxCountsPerMs;
}

/** By their starts, and the longest first. */
export function inOrder(pieces: readonly Piece[]): Piece[] {
  return pieces.toSorted((a, b) => a.from - b.from || b.to - a.to || Number(a.by > b.by) - Number(a.by < b.by));
}

/** Each as `[from, length, amount, sum, rest]`. The rest leaves out what follows from the piece before. */
export function packPieces(pieces: readonly Piece[]): Json {
  return pieces.map((piece, index) => {
    const { from, to, amount, sum, ...rest } = piece;
    const usual: Record<string, unknown> = usualAfter(pieces[index - 1]);
    const differing = Object.entries({ gauge: undefined, first: undefined, after: undefined, ...rest })
      .filter(([key, value]) => key === "gauge" ? !sameGauge(piece, usual) : value !== usual[key])
      .map(([key, value]) => [key, value ?? null]);
    const head = [from - (pieces[index - 1]?.to ?? 0), to - from, amount, sum];
    return differing.length > 0 ? [...head, Object.fromEntries(differing)] : head;
  });
}

/** Nothing if they are damaged. */
export function unpackPieces(packed: unknown): Piece[] | undefined {
  if (!Array.isArray(packed) || !packed.every(Array.isArray)) return undefined;
  const pieces: Piece[] = [];
  for (const [gap, length, amount, sum, rest] of packed) {
    const before = pieces.at(-1);
    const from = (before?.to ?? 0) + gap;
    const given = Object.entries(rest ?? {}).map(([key, value]) => [key, value ?? undefined]);
    const piece: Piece = { ...usualAfter(before), ...Object.fromEntries(given), from, to: from + length, amount, sum };
    const { shift, first = 0, last = 0, after = 0, lead = 0, pace = 0, gauge } = piece;
    const numbers = [gap, length, amount, sum, shift, first, last, after, lead, pace, gauge ? gauge.factor : 1];
    if (!numbers.every(Number.isFinite) || length <= 0 || typeof piece.by !== "string") return undefined;
    pieces.push(piece);
  }
  return pieces;
}

function usualAfter(before: Piece | undefined): Partial<Piece> {
  return { by: before?.by, shift: before?.shift ?? 0, gauge: before?.gauge, first: before?.last, after: before?.to };
}
