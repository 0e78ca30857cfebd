import type { TagTable } from "../../core/tags/tag_table.ts";
import type { ModbusServerConfig } from "./api.ts";
import { type AnyTag, type RequestedSlot, requestedSlot, subjectOf } from "./subjects.ts";

/** All that a site wants served: its tags in order, then the rest of `map`, then a quality bit for each tag. */
export function requestedMap({ auto, map, notGood }: ModbusServerConfig, table: TagTable): RequestedSlot[] {
  const requested: RequestedSlot[] = [];
  for (const id of table.ids()) {
    const tag: AnyTag = table.info(id)!;
    const serving = { ...tag.modbus, ...map[tag.name] };
    const at = serving.at ?? (auto && tag.device !== "system" ? "auto" : "none");
    if (at !== "none") requested.push(requestedSlot(tag.name, { ...serving, at, tag }));
  }
  for (const [name, serving] of Object.entries(map)) {
    if (serving.at !== "none" && table.find(name) === undefined) requested.push(requestedSlot(name, serving));
  }
  if (notGood === "exception") return requested;
  const bits = requested.filter(({ name }) => !subjectOf(name).kind && !map[`good:${name}`]);
  return requested.concat(bits.map(({ name }) => requestedSlot(`good:${name}`, {})));
}
