import type { Message } from "../../../messages/message.ts";
import type { Side } from "../../core/devices/config.ts";
import { otherSide } from "../../core/scan/line_choice.ts";
import type { RingOrder, Selection, SelectionChange } from "./api.ts";
import type { Frame } from "./frames.ts";
import { say } from "./messages.ts";
import type { Timing } from "./timing.ts";

/** A missed frame adds `miss` to a station's score on a medium, and a good one takes 1 off. It is well again at 0. */
const SCORE = { miss: 2, failing: 4, most: 6 };
/** Frames that wait for their copies. A ring at work has a few; one that starts has some for each station. */
const MAX_WAITING = 1024;

type MediaEffect = { act: Frame } | { missed: Side } | { change: SelectionChange };

interface Link extends Record<Side, { score: number; failing: boolean }> {
  heardMs: number;
  /** The last frame whose copy was given up. */
  expired?: Frame;
}

/**
 * Matches the two copies of each frame, and selects a medium. It has no clock: `expire` is due at `dueMs`. A frame that
 * only the spare carries is acted on too, a little later, so that no choice of medium can cut a station off.
 */
export class Media {
  selection: Selection;
  readonly #timing: Timing;
  readonly #links = new Map<number, Link>();
  /** Oldest first. */
  readonly #waiting = new Map<string, { frame: Frame; atMs: number; acted: boolean }>();
  readonly #troubleMs: Record<Side, number>;
  #excusedUntilMs = -Infinity;

  constructor({ timing, selection }: { timing: Timing; selection: Selection }, nowMs: number) {
    this.#timing = timing;
    this.selection = selection;
    this.#troubleMs = { a: nowMs, b: nowMs };
  }

  get dueMs(): number {
    const { graceMs, replyMs } = this.#timing;
    return Math.min(...this.#waiting.values().map(({ atMs, acted }) => atMs + (acted ? replyMs : graceMs)));
  }

  isHeard(station: number, nowMs: number): boolean {
    return nowMs - (this.#links.get(station)?.heardMs ?? -Infinity) < this.#timing.lostMs;
  }

  /** A bit for each station that is heard well on a medium. */
  hears(medium: Side, nowMs: number): number {
    let mask = 0;
    for (const [station, link] of this.#links) {
      if (!link[medium].failing && this.isHeard(station, nowMs)) mask |= 1 << station;
    }
    return mask >>> 0;
  }

  /** Takes a fresh frame, and says whether to act on it now. */
  take(frame: Frame, nowMs: number): boolean {
    const link = this.#linkOf(frame.from, nowMs);
    link.heardMs = nowMs;
    if (link.expired?.run === frame.run && frame.count <= link.expired.count) return false;
    const sight = link[frame.medium];
    sight.score = Math.max(0, sight.score - 1);
    sight.failing &&= sight.score > 0;
    const key = `${frame.run}:${frame.count}`;
    const first = this.#waiting.get(key);
    if (first) return this.#waiting.delete(key) && !first.acted;
    const acted = frame.medium === this.selection.selected;
    if (this.#waiting.size < MAX_WAITING) this.#waiting.set(key, { frame, atMs: nowMs, acted });
    return acted;
  }

  /** A medium that carries broken frames is not clean. */
  damaged(medium: Side, nowMs: number): void {
    this.#troubleMs[medium] = nowMs;
  }

  /** After a stall of this station's own, its sockets have overflowed at different frames. */
  excuse(nowMs: number): void {
    this.#excusedUntilMs = nowMs + 2 * this.#timing.replyMs;
  }

  expire(nowMs: number): MediaEffect[] {
    const { graceMs, replyMs, rearmMs } = this.#timing;
    const effects: MediaEffect[] = [];
    for (const [key, entry] of this.#waiting) {
      if (nowMs < entry.atMs + graceMs) break;
      if (!entry.acted) effects.push({ act: entry.frame });
      entry.acted = true;
      if (nowMs < entry.atMs + replyMs) continue;
      this.#waiting.delete(key);
      this.#links.get(entry.frame.from)!.expired = entry.frame;
      if (nowMs >= this.#excusedUntilMs) effects.push(...this.#missed(entry.frame, nowMs));
    }
    const spare = otherSide(this.selection.selected);
    // Silence proves nothing of the spare.
    if (this.selection.latched && this.hears(spare, nowMs) === 0) this.#troubleMs[spare] = nowMs;
    if (this.selection.latched && nowMs - this.#troubleMs[spare] >= rearmMs) {
      effects.push({ change: this.#select({ latched: false }, "clean") });
    }
    return effects;
  }

  /** Gives the change, or why the order is refused. */
  order(order: RingOrder, nowMs: number): SelectionChange | Message {
    const { selected, latched } = this.selection;
    if (order.action === "rearm") {
      return latched ? this.#select({ latched: false }, "operator") : say.armedAlready;
    }
    const medium = order.medium.toUpperCase();
    if (order.medium === selected) return say.selectedAlready({ medium });
    if (!this.#isAsGood(order.medium, nowMs)) return say.mediumUnwell({ medium });
    return this.#select({ selected: order.medium }, "operator");
  }

  #missed(frame: Frame, nowMs: number): MediaEffect[] {
    const [missed, spare] = [otherSide(frame.medium), frame.medium];
    const sight = this.#links.get(frame.from)![missed];
    sight.score = Math.min(SCORE.most, sight.score + SCORE.miss);
    sight.failing ||= sight.score >= SCORE.failing;
    this.#troubleMs[missed] = nowMs;
    if (missed !== this.selection.selected) return [{ missed }];
    const dead = this.hears(missed, nowMs) === 0 && this.hears(spare, nowMs) !== 0;
    const moves = dead || (!this.selection.latched && this.#isAsGood(spare, nowMs));
    return moves ? [{ missed }, { change: this.#select({ selected: spare, latched: true }, "fault") }] : [{ missed }];
  }

  #isAsGood(medium: Side, nowMs: number): boolean {
    return (this.hears(otherSide(medium), nowMs) & ~this.hears(medium, nowMs)) === 0;
  }

  #select(change: Partial<Selection>, cause: SelectionChange["cause"]): SelectionChange {
    this.selection = { ...this.selection, ...change };
    return { ...this.selection, event: change.selected ? "switched" : "rearmed", cause };
  }

  /** A station that was lost starts with a clean record. */
  #linkOf(station: number, nowMs: number): Link {
    if (!this.isHeard(station, nowMs)) {
      const { expired } = this.#links.get(station) ?? {};
      const well = { score: 0, failing: false };
      this.#links.set(station, { a: { ...well }, b: { ...well }, heardMs: nowMs, expired });
    }
    return this.#links.get(station)!;
  }
}
