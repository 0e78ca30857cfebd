import type { Clock } from "../base/clock.ts";
import { TooManyTries } from "./api.ts";
import { say } from "./messages.ts";
import { RateLimit } from "./rate_limit.ts";

/** Each takes 16 MiB and a core. */
const MAX_HASHING = 4;

/** Limits wrong passwords and codes by the client's address. Never by user: a stranger could lock an operator out. */
export class Tries {
  readonly #limit: RateLimit;
  #hashing = 0;

  constructor(clock: Pick<Clock, "now">) {
    this.#limit = new RateLimit(clock, { burst: 10, everyMs: 30_000, maxKeys: 10_000 });
  }

  /** Checks a secret within the limit. The try is taken first, so that many at once cannot slip past it. */
  async attempt(address: string, check: () => boolean | Promise<boolean>): Promise<boolean> {
    const seconds = this.#hashing >= MAX_HASHING ? 1 : Math.ceil(this.#limit.take(address) / 1000);
    if (seconds > 0) throw new TooManyTries(seconds, say.tooManyTries({ seconds }));
    this.#hashing++;
    try {
      const right = await check();
      if (right) this.#limit.refund(address);
      return right;
    } finally {
      this.#hashing--;
    }
  }
}
