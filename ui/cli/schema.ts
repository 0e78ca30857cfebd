import contract from "../../drivers/driver.ts" with { type: "text" };
import { siteSchema } from "../../gateway/site/json_schema.ts";
import { protocolSchema } from "../../gateway/site/protocol_file/protocol_fields.ts";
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
    console.log(args.has("plugin") ? pluginContract() : JSON.stringify(schemaOf(), null, 2));
    return 0;
  },
};

/** The contract as a plug-in meets it, with plain strings for words. */
function pluginContract(): string {
  const ownText = /\/\*\*\n \* Words for people[^]*?\n\}/;
  return contract.trimEnd().replace(ownText, "/** Words for people. */\nexport type Text = string;");
}
