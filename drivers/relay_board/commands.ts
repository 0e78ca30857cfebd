import type { CommandRequest, Commands, Problem } from "../driver.ts";
import { MAX_ID, RELAYS } from "./frames.ts";
import { say } from "./messages.ts";
import type { BoardOptions } from "./options.ts";

/** Each command takes one whole number, from 1 to `max`. */
const COMMANDS = {
  reset: { description: say.resetCommand, key: "relay", max: RELAYS },
  set_id: { description: say.setIdCommand, key: "id", max: MAX_ID },
};

type Name = keyof typeof COMMANDS;

/** A master does not pass on a new ID. */
function namesFor({ via }: BoardOptions): Name[] {
  return via === undefined ? ["reset", "set_id"] : ["reset"];
}

/** The commands that a board takes. */
export function commands(board: BoardOptions): Commands {
  return Object.fromEntries(
    namesFor(board).map((name) => {
      const { description, key, max } = COMMANDS[name];
      return [name, {
        description,
        args: { [key]: { kind: "integer", min: 1, max, help: say.argumentHelp({ max }) } },
      }];
    }),
  );
}

/** A request's command and its number, which may come as text from a command line. */
export function parseCommand(request: CommandRequest, board: BoardOptions): { name: Name; value: number } | Problem {
  const name = namesFor(board).find((name) => name === request.name);
  if (!name) {
    return { problem: request.name === "set_id" ? say.setIdThroughMaster : say.noCommand({ name: request.name }) };
  }
  const { key, max } = COMMANDS[name];
  const text = String(request.args[key]);
  const value = /^\d{1,3}$/.test(text) ? Number(text) : 0;
  return value >= 1 && value <= max ? { name, value } : { problem: say.wrongArgument({ name, key, max }) };
}
