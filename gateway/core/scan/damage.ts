/** Each request counts for this much of the next one's score, so the score remembers about five. */
const DECAY = 0.8;
/** Three damaged exchanges close together reach this. */
const DAMAGED_SCORE = 2;
/** One stray frame can put this many answers out of step. */
const SUSPECT_ANSWERS = 4;
/** So that a line which is never clear of suspicion is damaged too. */
const SUSPECT_WEIGHT = 0.3;

/** How much a line has lately spoilt of one device's exchanges. */
export class Damage {
  #score = 0;
  #suspectAnswers = 0;

  get serious(): boolean {
    return this.#score > DAMAGED_SCORE;
  }

  /** Stray bytes came lately, so an answer may be an old frame. */
  get suspect(): boolean {
    return this.#suspectAnswers > 0;
  }

  count({ answered, damaged }: { answered: boolean; damaged: boolean }): void {
    if (answered) this.#suspectAnswers = damaged ? SUSPECT_ANSWERS : Math.max(0, this.#suspectAnswers - 1);
    this.#score = this.#score * DECAY + (damaged ? 1 : this.suspect ? SUSPECT_WEIGHT : 0);
  }

  /** What came before an outage says nothing of the line after it. */
  forget(): void {
    this.#score = 0;
  }
}
