import { compileProtocol } from "../../../drivers/custom/compile.ts";
import type { Protocol } from "../../../drivers/custom/protocol.ts";
import { type Path, PROTOCOL_LIMITS, type ProtocolFile } from "../../../drivers/custom/protocol_file.ts";
import type { Message } from "../../../messages/message.ts";
import { readKeys } from "../../formats/config/fields.ts";
import { Item, unplacedSource } from "../../formats/config/item.ts";
import type { SiteProblem } from "../../formats/config/problems.ts";
import { yamlItems } from "../../formats/config/yaml_items.ts";
import { checkExample } from "./examples.ts";
import { say } from "./messages.ts";
import { PROTOCOL_FIELDS } from "./protocol_fields.ts";

/** What reading a protocol file gives. */
interface ProtocolReport {
  /** What the driver takes as its option `protocol`. Nothing if there is any problem. */
  option?: string;
  /** As much as could be compiled, for a page to show. */
  protocol?: Protocol;
  problems: SiteProblem[];
}

/** Checks and compiles a protocol file, and verifies its examples. `file` names it in the problems. */
export function readProtocol(text: string, file: string): ProtocolReport {
  const problems: SiteProblem[] = [];
  if (text.length > PROTOCOL_LIMITS.fileBytes) {
    new Item(unplacedSource(problems, file))
      .fail(say.tooLarge({ limit: PROTOCOL_LIMITS.fileBytes }));
    return { problems };
  }
  const root = yamlItems(text, { file, problems, maxValues: PROTOCOL_LIMITS.values });
  if (!root) return { problems };
  const { examples = [], ...values } = readKeys(root, PROTOCOL_FIELDS);
  const spec: ProtocolFile = values;
  const { protocol, problems: faults } = compileProtocol(spec);
  // A key that was refused is missing to the compiler, whose complaints would then mislead.
  if (problems.length === 0) { for (const { path, message } of faults) failAlong(root, { path, message }); }
  if (problems.length === 0) { for (const example of examples) checkExample(example, protocol); }
  return { option: problems.length === 0 ? JSON.stringify(spec) : undefined, protocol, problems };
}

/** Blames the item at a path, or the last one on the way to it. */
function failAlong(root: Item, { path, message }: { path: Path; message: Message }): void {
  let item = root;
  for (const step of path) {
    // One value may stand for a list of one.
    const next = typeof step === "string" ? item.get(step) : Array.isArray(item.content) ? item.content[step] : item;
    if (!next) break;
    item = next;
  }
  if (item.key && typeof item.content !== "string") item.failKey(message);
  else item.fail(message);
}
