import type { TagTable } from "../../core/tags/tag_table.ts";
import type { ModbusServerConfig } from "./api.ts";
import { type AnyTag, subjectOf, type Wish, wishOf } from "./subjects.ts";

/** All that a site wants served: its tags in order, then the rest of `map`, then a quality bit for each tag. */
export function wishesOf({ auto, map, notGood }: ModbusServerConfig, table: TagTable): Wish[] {
  const wishes: Wish[] = [];
  for (const id of table.ids()) {
    const tag: AnyTag = table.info(id)!;
    const serving = { ...tag.modbus, ...map[tag.name] };
    const at = serving.at ?? (auto && tag.device !== "system" ? "auto" : "none");
    if (at !== "none") wishes.push(wishOf(tag.name, { ...serving, at, tag }));
  }
  for (const [name, serving] of Object.entries(map)) {
    if (serving.at !== "none" && table.find(name) === undefined) wishes.push(wishOf(name, serving));
  }
  if (notGood === "exception") return wishes;
  const bits = wishes.filter(({ name }) => !subjectOf(name).kind && !map[`good:${name}`]);
  return wishes.concat(bits.map(({ name }) => wishOf(`good:${name}`, {})));
}
