/** A tag's place in the Modbus server. */
import type { Problem } from "../../../drivers/driver.ts";
import { type Area, AREAS, locate } from "../../../drivers/modbus/addresses.ts";
import type { TagConfig } from "../../core/tags/tag_config.ts";
import { choice, isProblem, scalar } from "../../formats/config/fields.ts";
import { NUMBER_TYPES, type Place, type ServedTag, type TagServing } from "./api.ts";
import { say } from "./messages.ts";
import { requestedSlot } from "./subjects.ts";

function parsePlace(text: string): Place | "auto" | "none" | Problem {
  const word = text.toLowerCase();
  if (word === "auto" || word === "none") return word;
  const point = locate(text, { maskWrite: false });
  if (isProblem(point) || point.bit !== undefined) {
    return {
      problem: say.notAPlace,
    };
  }
  const area = point.area as Area;
  return { area, start: point.offset / AREAS[area].cellBytes };
}

export const SERVED_AT = scalar(
  { description: say.placeHelp, type: ["string", "integer"] },
  parsePlace,
);
export const SERVED_TYPE = choice(say.typeHelp, NUMBER_TYPES);

/** The elements of a `count` follow one another in the server too. */
export function servingOfElement(first: TagConfig & ServedTag, index: number): TagServing {
  const { at, cells } = requestedSlot(first.name, { ...first.modbus, tag: first });
  return at ? { ...first.modbus, at: { area: at.area, start: at.start + index * cells } } : first.modbus!;
}
