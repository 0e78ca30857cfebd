import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../../gateway/base/clock.ts";
import type { Log } from "../../../gateway/base/log.ts";
import type { OpenFiles } from "../../../gateway/os/contract/open_files.ts";
import { say } from "../messages.ts";

/** What a stranger has for a request's head, then for its body and its answer, and then for the next request. */
export const STRANGER_MS = 15_000;
/** For a connection that has signed in, between requests. */
export const IDLE_MS = 600_000;
export const MAX_STRANGERS = 512;
/** Strangers get at most this share of the open-file limit. */
const STRANGERS_SHARE = 1 / 4;
/** The last descriptors are for polling and storage. */
const RESERVE = 32;
/** However short descriptors are, an operator's browser must get as far as signing in. */
const MIN_STRANGERS = 8;
const TELL_MS = 60_000;

/** What the requests of a connection tell of it. */
export interface Connection {
  begin(): void;
  /** A request has shown a valid sign-in or token. */
  signedIn(): void;
  end(): void;
  closed(): void;
}

interface Held {
  address: string;
  close(): void;
  cancelDeadline?: Cancel;
}

interface Setting {
  clock: Clock;
  log: Log;
  openFiles(): OpenFiles;
}

/** Decides which connections are closed. A stranger is one on which no request has shown a sign-in or a token. */
export class Connections {
  readonly #setting: Setting;
  readonly #all = new Set<Held>();
  /** These two have the longest silent first. */
  readonly #strangers = new Set<Held>();
  readonly #idle = new Set<Held>();
  #toldMs = -Infinity;

  constructor(setting: Setting) {
    this.#setting = setting;
  }

  /** Takes on a connection that was just accepted. Another may have to make way. */
  add(held: Held): Connection {
    let [known, requests] = [false, 0];
    const settle = (): void => {
      if (!this.#forget(held)) return;
      this.#all.add(held);
      if (known && requests > 0) return;
      (known ? this.#idle : this.#strangers).add(held);
      held.cancelDeadline = this.#setting.clock.after(known ? IDLE_MS : STRANGER_MS, () => this.#close(held));
    };
    this.#all.add(held);
    settle();
    this.#makeRoom();
    return {
      begin: () => (requests++, settle()),
      signedIn: () => (known = true, settle()),
      end: () => (requests--, settle()),
      closed: () => void this.#forget(held),
    };
  }

  closeAll(): void {
    for (const held of [...this.#all]) this.#close(held);
  }

  #makeRoom(): void {
    const { spare, limit = Infinity } = this.#setting.openFiles();
    const short = spare < RESERVE;
    const most = short ? MIN_STRANGERS : Math.max(MIN_STRANGERS, Math.min(MAX_STRANGERS, limit * STRANGERS_SHARE));
    if (this.#strangers.size > most) this.#dropStranger();
    else if (short) this.#idle.values().take(1).forEach((held) => this.#close(held));
  }

  /** The address that holds the most pays, so that one machine's flood does not push out an operator's browser. */
  #dropStranger(): void {
    const { clock, log } = this.#setting;
    const groups = Map.groupBy(this.#strangers, ({ address }) => address);
    const largest = groups.values().reduce((a, b) => b.length > a.length ? b : a);
    this.#close(largest[0]!);
    if (clock.now() - this.#toldMs < TELL_MS) return;
    this.#toldMs = clock.now();
    log.warn(say.strangersDropped({ address: largest[0]!.address, count: largest.length }));
  }

  #close(held: Held): void {
    this.#forget(held);
    held.close();
  }

  #forget(held: Held): boolean {
    held.cancelDeadline?.();
    this.#strangers.delete(held);
    this.#idle.delete(held);
    return this.#all.delete(held);
  }
}
