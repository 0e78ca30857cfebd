/** The right to talk on a medium. Each bus has its own, unless its wires are another's too. */
export class Floor<Bus> {
  /** Who has a request under way, or had the last one. */
  holder: Bus | undefined;
  /** Whose turn it is, if another was waiting when that request ended. */
  next: Bus | undefined;
  busy = false;
  /** No request starts before this, nor until the medium has been silent for `gapMs`. */
  quietUntilMs = 0;
  gapMs = 0;
  /** When the last request ended. */
  endedMs = -Infinity;
  readonly sharers: Set<Bus> = new Set();
}
