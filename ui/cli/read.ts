import type { Command } from "./command.ts";
import { DIRECT_FLAGS, directSite, withDevice } from "./direct.ts";

export const read: Command = {
  summary: "Read addresses from a device, once",
  operands: ["ADDRESS..."],
  flags: { ...DIRECT_FLAGS, json: { help: "Print JSON" } },
  async run(args) {
    const addresses = args.positionals;
    const rows = await withDevice(await directSite(args, { addresses }), {
      trace: args.has("trace"),
      use: ({ tagIds, mapping }) =>
        tagIds.map((id, index) => {
          const { value, quality, reason } = mapping.table.reading(id);
          return { address: addresses[index]!, value, quality, reason };
        }),
    });
    if (args.has("json")) console.log(JSON.stringify(rows));
    for (const { address, value, reason } of rows) {
      if (reason) console.error(`${address}: ${reason}`);
      else if (!args.has("json")) console.log(`${address} = ${JSON.stringify(value)}`);
    }
    return Number(rows.some(({ reason }) => reason));
  },
};
