import type { OptionSpec } from "../../drivers/driver.ts";
import { nearestWord } from "../base/suggest.ts";
import { isProblem } from "../formats/config/fields.ts";
import type { Item } from "../formats/config/item.ts";
import type { SiteFolder } from "../formats/config/site_folder.ts";
import { say } from "./messages.ts";
import { readProtocol } from "./protocol_file/read_protocol.ts";

type FileSpec = Extract<OptionSpec, { kind: "file" }>;

/** A protocol that many devices name is compiled, and its mistakes are reported, once. */
const protocols = new WeakMap<SiteFolder, Map<string, string | undefined>>();

/** What a driver is handed for an option that names a file. Reports what is wrong with the file, and then gives nothing. */
export function readFileOption(
  name: string,
  { item, spec, folder }: { item: Item; spec: FileSpec; folder: SiteFolder },
): string | undefined {
  const { shipped = {}, format } = spec;
  const known = protocols.getOrInsertComputed(folder, () => new Map());
  if (format && known.has(name)) return known.get(name);
  const isShipped = Object.hasOwn(shipped, name);
  const text = isShipped ? shipped[name]! : folder.text(name);
  if (isProblem(text)) {
    const near = nearestWord(name, Object.keys(shipped)) ?? (name.includes(".") ? "" : Object.keys(shipped).join(", "));
    return item.fail(near ? say.orBuiltIn({ cause: text.problem, names: near }) : text.problem);
  }
  if (!format) return text;
  const { option, problems } = readProtocol(text, isShipped ? name : folder.pathOf(name));
  item.source.problems.push(...problems);
  known.set(name, option);
  return option;
}
