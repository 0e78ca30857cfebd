import { MessageError } from "../messages/error.ts";
import { say } from "./messages.ts";

/** The scan thread takes in this many items of an answer within a few milliseconds. */
const PIECE_ITEMS = 2500;

/** One of the lists of an answer, with what else is known of it. */
export interface List {
  head?: object;
  items: unknown[];
}

/** What a turn gave: nothing yet, or the next parts of the answer's lists. */
export interface Turn {
  parts: (List & { index: number })[];
  done: boolean;
}

interface Paused {
  /** Ends the present turn. */
  turn: PromiseWithResolvers<Turn>;
  /** Begins the next, or ends the search. */
  next?: PromiseWithResolvers<void>;
  untilMs: number;
}

/** Runs searches a turn at a time, as the scan thread asks for it, and hands their answers over in pieces. */
export class PausedSearches {
  readonly #searches = new Map<number, Paused>();

  constructor(readonly turnMs: number) {}

  /** `work` must await `giveWay` often. That throws once the search is dropped. */
  begin(id: number, work: (giveWay: () => Promise<void>) => Promise<List[]>): Promise<Turn> {
    const search: Paused = { turn: Promise.withResolvers(), untilMs: performance.now() + this.turnMs };
    const pause = (parts: Turn["parts"]): Promise<void> => {
      search.turn.resolve({ parts, done: false });
      return (search.next = Promise.withResolvers()).promise;
    };
    const run = async (): Promise<Turn> => {
      const lists = await work(() => performance.now() < search.untilMs ? Promise.resolve() : pause([]));
      const pieces = piecesOf(lists);
      for (const parts of pieces.slice(0, -1)) await pause(parts);
      return { parts: pieces.at(-1)!, done: true };
    };
    this.#searches.set(id, search);
    const { promise } = search.turn;
    run().finally(() => this.#searches.delete(id))
      .then((last) => search.turn.resolve(last), (error) => search.turn.reject(error));
    return promise;
  }

  resume(id: number): Promise<Turn> {
    const search = this.#searches.get(id);
    if (!search) throw new MessageError(say.searchLost);
    search.turn = Promise.withResolvers();
    search.untilMs = performance.now() + this.turnMs;
    search.next!.resolve();
    return search.turn.promise;
  }

  drop(id: number): void {
    this.#searches.get(id)?.next?.reject(new MessageError(say.searchLost));
  }
}

function piecesOf(lists: List[]): Turn["parts"][] {
  const pieces: Turn["parts"][] = [[]];
  let room = PIECE_ITEMS;
  for (const [index, { head, items }] of lists.entries()) {
    for (let start = 0; start === 0 || start < items.length; start += PIECE_ITEMS) {
      const part = items.slice(start, start + PIECE_ITEMS);
      if (part.length > room) [room] = [PIECE_ITEMS, pieces.push([])];
      pieces.at(-1)!.push({ index, head, items: part });
      room -= part.length;
    }
  }
  return pieces;
}
