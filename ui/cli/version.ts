import { VERSION } from "../../gateway/base/version.ts";
import type { Command } from "./command.ts";

export const version: Command = {
  summary: "Print the version",
  operands: [],
  flags: {},
  run() {
    console.log(`twinline ${VERSION}`);
    return 0;
  },
};
