import { fieldsOf } from "./payloads.ts";

/** Follows the primary host's STATE messages: a pure state machine. */
export class PrimaryHost {
  #isOnline = false;
  #timestamp = -Infinity;

  /** Gives what the node must do, if anything. */
  take(text: string): "birth" | "leave" | undefined {
    const { online, timestamp } = fieldsOf(text);
    // A host's will carries the same time as its birth.
    if (typeof online !== "boolean" || typeof timestamp !== "number" || timestamp < this.#timestamp) return undefined;
    const wasOnline = this.#isOnline;
    [this.#isOnline, this.#timestamp] = [online, timestamp];
    return online === wasOnline ? undefined : online ? "birth" : "leave";
  }
}
