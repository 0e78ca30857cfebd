import contract from "../../drivers/driver.ts" with { type: "text" };
import { protocolSchema } from "../../gateway/site/protocol_file/protocol_fields.ts";
import { siteSchema } from "../../gateway/site/json_schema.ts";
import type { Command } from "./command.ts";

export const schema: Command = {
  summary: "Print the site file's JSON Schema, for an editor",
  operands: [],
  flags: {
    plugin: { help: "Print the types of the plug-in contract instead" },
    protocol: { help: "Print a protocol file's JSON Schema instead" },
  },
  run(args) {
    const schemaOf = args.has("protocol") ? protocolSchema : siteSchema;
    console.log(args.has("plugin") ? contract.trimEnd() : JSON.stringify(schemaOf(), null, 2));
    return 0;
  },
};
