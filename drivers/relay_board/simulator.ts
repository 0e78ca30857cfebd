import type { Block, Memory, SimulatedDevice, Wire } from "../driver.ts";
import { serveFrames } from "../frame_scanner.ts";
import { COUNTS, MAPS, pointOf } from "./addresses.ts";
import {
  COUNT_BYTES,
  decodeFrame,
  encodeFrame,
  MAPS_BYTES,
  MAX_FRAME_BYTES,
  MAX_ID,
  measureQuery,
  PAGE_RECORDS,
  REFUSAL,
  RELAYS,
  TOP_BIT,
} from "./frames.ts";
import { type BoardOptions, type FunctionName, functionOf } from "./options.ts";

/** Where a simulated board keeps the ID that it was given. While this is 0, it answers to its option `id`. */
const STORED_ID: Block = { area: "id", offset: 0, length: 1 };

type Board = SimulatedDevice<BoardOptions>;
/** A reply's data, a refusal, or nothing for silence. */
type Answer = Uint8Array | number | undefined;

interface Query {
  name: FunctionName | undefined;
  data: Uint8Array;
}

const DONE = new Uint8Array(0);

function idOf({ memory, options }: Board): number {
  return memory.read(STORED_ID)?.[0] || options.id;
}

function reset(memory: Memory, relay: number): Answer {
  const replaced = pointOf(relay, "replaced");
  const map = memory.read({ ...replaced, length: 2 });
  if (!map || !memory.write(pointOf(relay, "count"), new Uint8Array(COUNT_BYTES))) return REFUSAL.badData;
  map[relay > 8 ? 0 : 1]! &= ~(1 << (relay - 1) % 8);
  memory.write(replaced, map);
  return DONE;
}

function answerAsBoard({ memory }: Board, { name, data }: Query): Answer {
  if (name === "status" || name === "counters") {
    if (data.length > 0) return REFUSAL.badData;
    return memory.read(name === "status" ? MAPS : COUNTS) ?? REFUSAL.unknownFunction;
  }
  if (name !== "reset" && name !== "set_id") return REFUSAL.unknownFunction;
  const value = data.length === 1 ? data[0]! : 0;
  if (value < 1 || value > (name === "reset" ? RELAYS : MAX_ID)) return REFUSAL.badData;
  if (name === "reset") return reset(memory, value);
  return memory.write(STORED_ID, data) ? DONE : REFUSAL.badData;
}

/** `listed` holds the master's boards by ID, with nothing for one that has no power. `own` is its own 16 relays. */
function answerAsMaster(
  query: Query,
  { listed, own }: { listed: Map<number, Board | undefined>; own?: Board },
): Answer {
  const { name, data } = query;
  const [first = 0] = data;
  if (name === "cabinet") {
    if (data.length !== 1) return REFUSAL.badData;
    const ids = [...listed.keys()].sort((a, b) => a - b).slice(first, first + PAGE_RECORDS);
    return Uint8Array.from(ids.flatMap((id) => {
      const maps = listed.get(id)?.memory.read(MAPS);
      return maps ? [id, ...maps] : [id | TOP_BIT, ...new Uint8Array(MAPS_BYTES)];
    }));
  }
  if ((name === "counters" && data.length === 1) || (name === "reset" && data.length === 2)) {
    if (!listed.has(first)) return REFUSAL.badData;
    const board = listed.get(first);
    return board && answerAsBoard(board, { name, data: data.subarray(1) });
  }
  return own ? answerAsBoard(own, query) : REFUSAL.unknownFunction;
}

/**
 * Plays the boards of one bus, and each master that a board names in `via`. A master that is itself a device of the
 * bus has relays of its own, and falls silent with that device.
 */
export function simulateBoards(wire: Wire, devices: () => readonly Board[]): void {
  /** Every board that has had power, by master and ID, since a master goes on listing one that has lost it. */
  const seen = new Map<string, BoardOptions>();
  serveFrames(wire, {
    maxFrameBytes: MAX_FRAME_BYTES,
    measure: measureQuery,
    onFrame(frame): void {
      const { id, code, data } = decodeFrame(frame);
      const powered = devices();
      for (const { options } of powered) seen.set(`${options.via ?? ""}/${options.id}`, options);
      const own = powered.find((board) => board.options.via === undefined && idOf(board) === id);
      const members = [...seen.values()].filter(({ via }) => via === id);
      const options = own?.options ?? (seen.has(`/${id}`) ? undefined : members[0]);
      if (!options) return;
      const query = { name: functionOf(code, options.codes), data };
      const listed = new Map<number, Board | undefined>(members.map((member) => [member.id, undefined]));
      for (const board of powered) if (board.options.via === id) listed.set(board.options.id, board);
      const answer = own && listed.size === 0 ? answerAsBoard(own, query) : answerAsMaster(query, { listed, own });
      if (answer === undefined) return;
      const reply = typeof answer === "number"
        ? { id: id | TOP_BIT, data: Uint8Array.of(answer) }
        : { id, data: answer };
      wire.send(encodeFrame({ ...reply, code: code | TOP_BIT }));
    },
  });
}
