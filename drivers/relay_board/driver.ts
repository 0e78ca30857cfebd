import type { PolledDriver } from "../driver.ts";
import { addressOf, impliedTags, limits, locate } from "./addresses.ts";
import { commands } from "./commands.ts";
import { BoardLink } from "./link.ts";
import { type BoardOptions, CODE_OPTIONS, OPTIONS, parseOptions } from "./options.ts";
import { simulateBoards } from "./simulator.ts";

/** Boards that each watch 16 relays and their fuses, polled directly or through a master board. */
export const relayBoardDriver: PolledDriver<BoardOptions> = {
  api: 1,
  name: "relay-board",
  framings: ["serial"],
  options: OPTIONS,
  stationOption: "id",
  busOptions: Object.keys(CODE_OPTIONS),
  probeOptions: [{}],
  defaultScanMs: 0,
  parseOptions,
  locate,
  addressOf,
  limits,
  implied: impliedTags,
  commands,
  link: (port, first) => new BoardLink(port, first),
  simulate: simulateBoards,
};
