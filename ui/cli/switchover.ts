import type { Command } from "./command.ts";
import { ask, REMOTE_FLAGS } from "./remote.ts";

export const switchover: Command = {
  summary: "Have the two nodes of a pair change roles. Ask either one",
  operands: [],
  flags: REMOTE_FLAGS,
  async run(args) {
    const { error } = await ask<{ error?: string }>(args, { path: "/api/redundancy/switchover", body: {} });
    if (error) throw new Error(error);
    const { node, role } = await ask<{ node: string; role: string }>(args, { path: "/healthz" });
    console.log(`${node} is ${role}`);
    return 0;
  },
};
