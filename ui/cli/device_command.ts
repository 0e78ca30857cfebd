import { parseNumber } from "../../gateway/base/units.ts";
import type { WriteResult } from "../../gateway/core/views/views.ts";
import type { Command } from "./command.ts";
import { ask, REMOTE_FLAGS } from "./remote.ts";
import { printOutcome } from "./write.ts";

export const deviceCommand: Command = {
  summary: "Have a running gateway send one of a device's commands, such as run or stop",
  operands: ["DEVICE", "NAME"],
  flags: { ...REMOTE_FLAGS, arg: { value: "KEY=VALUE", repeats: true, help: "One of the command's arguments" } },
  async run(args) {
    const [device, name] = args.positionals.map(encodeURIComponent);
    const values = Object.entries(args.pairs("arg")).map(([key, text]) => [key, parseNumber(text) ?? text]);
    const body = { args: Object.fromEntries(values) };
    return printOutcome(await ask<WriteResult>(args, { path: `/api/devices/${device}/commands/${name}`, body }));
  },
};
