/** A tag's place in the Modbus server. */
import type { Problem } from "../../../drivers/driver.ts";
import { type Area, AREAS, locate } from "../../../drivers/modbus/addresses.ts";
import type { TagConfig } from "../../core/tags/tag_config.ts";
import { choice, isProblem, scalar } from "../../formats/config/fields.ts";
import { NUMBER_TYPES, type Place, type ServedTag, type TagServing } from "./api.ts";
import { requestedSlot } from "./subjects.ts";

function parsePlace(text: string): Place | "auto" | "none" | Problem {
  const word = text.toLowerCase();
  if (word === "auto" || word === "none") return word;
  const point = locate(text, { maskWrite: false });
  if (isProblem(point) || point.bit !== undefined) {
    return {
      problem: "is not a whole register or bit (try holding:0, input:0, coil:0, discrete:0, 40001, auto or none)",
    };
  }
  const area = point.area as Area;
  return { area, start: point.offset / AREAS[area].cellBytes };
}

export const SERVED_AT = scalar(
  { description: "Its address in the Modbus server, or auto, or none", type: ["string", "integer"] },
  parsePlace,
);
export const SERVED_TYPE = choice("A number's type in the Modbus server; its own by default", NUMBER_TYPES);

/** The elements of a `count` follow one another in the server too. */
export function servingOfElement(first: TagConfig & ServedTag, index: number): TagServing {
  const { at, cells } = requestedSlot(first.name, { ...first.modbus, tag: first });
  return at ? { ...first.modbus, at: { area: at.area, start: at.start + index * cells } } : first.modbus!;
}
