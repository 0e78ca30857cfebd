import { type BoardConfig, type RelayConfig, relayId } from "./config.ts";
import { type Entry, entryKey } from "./entry.ts";

/** The cabinet of the boards that name none. */
const NO_CABINET = "unassigned";

/** One place for a relay. */
export interface Position {
  id: string;
  cabinet: string;
  board: string;
  number: number;
  entry: Entry;
  /** Its own model, ratings and date, or else its board's, or else its cabinet's. */
  rated: Pick<Entry, "model" | "rated_operations" | "rated_age" | "fitted">;
  /** Nothing for a relay that is only in the register. */
  config?: RelayConfig;
  native: boolean;
}

export interface Board {
  id: string;
  cabinet: string;
  entry: Entry;
  config?: BoardConfig;
  positions: Position[];
}

export interface RelayCabinet {
  id: string;
  entry: Entry;
  boards: Board[];
}

/** Everything by its id, in the order in which it stands. */
export interface Layout {
  cabinets: Map<string, RelayCabinet>;
  boards: Map<string, Board>;
  positions: Map<string, Position>;
}

/** The board and the number in `BOARD.relay7`. */
export function parseRelayId(id: string): { board: string; number: number } | undefined {
  const [, board, number] = /^([^.]+)\.relay([1-9]\d{0,2})$/.exec(id) ?? [];
  return board === undefined ? undefined : { board, number: Number(number) };
}

/** Joins the site file's boards with the register. */
export function layOut(configs: readonly BoardConfig[], entries: ReadonlyMap<string, Entry>): Layout {
  const idsOf = (kind: string): string[] =>
    [...entries.keys()].filter((key) => key.startsWith(`${kind}/`)).map((key) => key.slice(kind.length + 1)).sort();
  const configOf = new Map(configs.map((config) => [config.name, config]));
  const registered = Map.groupBy(idsOf("relay").map((id) => parseRelayId(id)!), ({ board }) => board);
  const boards = byPlace(new Set([...configOf.keys(), ...idsOf("board")]), (id): Board => {
    const [config, entry] = [configOf.get(id), entries.get(entryKey("board", id)) ?? {}];
    return { id, cabinet: config?.cabinet ?? entry.cabinet ?? NO_CABINET, entry, config, positions: [] };
  });
  const members = Map.groupBy(boards, ({ cabinet }) => cabinet);
  const named = configs.flatMap(({ cabinet }) => cabinet ?? []);
  const cabinets = byPlace(
    new Set([...named, ...idsOf("cabinet"), ...members.keys()]),
    (id): RelayCabinet => ({ id, entry: entries.get(entryKey("cabinet", id)) ?? {}, boards: members.get(id) ?? [] }),
  );
  for (const cabinet of cabinets) {
    for (const board of cabinet.boards) {
      const wired = new Map(board.config?.relays.map((relay) => [relay.number, relay]));
      const numbers = new Set([...wired.keys(), ...registered.get(board.id)?.map(({ number }) => number) ?? []]);
      board.positions = [...numbers].sort((a, b) => a - b).map((number) => {
        const id = relayId(board.id, number);
        const [entry, config] = [entries.get(entryKey("relay", id)) ?? {}, wired.get(number)];
        const { model, rated_operations, rated_age, fitted } = { ...cabinet.entry, ...board.entry, ...entry };
        const [rated, native] = [{ model, rated_operations, rated_age, fitted }, !!config && board.config!.native];
        return { id, cabinet: cabinet.id, board: board.id, number, entry, rated, config, native };
      });
    }
  }
  const standing = cabinets.flatMap(({ boards }) => boards);
  return { cabinets: byId(cabinets), boards: byId(standing), positions: byId(standing.flatMap((b) => b.positions)) };
}

/** Those with no `place` follow the others, in the order given. */
function byPlace<T extends { entry: Entry }>(ids: Set<string>, make: (id: string) => T): T[] {
  const placeOf = ({ entry }: T): number => entry.place ?? Number.MAX_SAFE_INTEGER;
  return [...ids].map(make).sort((a, b) => placeOf(a) - placeOf(b));
}

function byId<T extends { id: string }>(things: T[]): Map<string, T> {
  return new Map(things.map((thing) => [thing.id, thing]));
}
