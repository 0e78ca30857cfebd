import { plain } from "../../messages/message.ts";
import type { Text } from "../driver.ts";
import abPlc5 from "./protocols/ab-plc5.yaml" with { type: "text" };
import fieldUnit from "./protocols/field-unit.yaml" with { type: "text" };
import melsecFormat1 from "./protocols/melsec-format1.yaml" with { type: "text" };
import modbusRtu from "./protocols/modbus-rtu.yaml" with { type: "text" };
import { shippedTexts } from "./shipped_messages.ts";

/** The protocol files inside the executable, by the names that a site file gives them. */
export const SHIPPED_PROTOCOLS: Readonly<Record<string, string>> = {
  "ab-plc5": abPlc5,
  "field-unit": fieldUnit,
  "melsec-format1": melsecFormat1,
  "modbus-rtu": modbusRtu,
};

const TEXTS = new Map(Object.values(shippedTexts).map((text) => [text.en, text]));

/** The Korean of each description and meaning in the shipped protocols, by the text that their files have. */
export const SHIPPED_KOREAN: Readonly<Record<string, string>> = Object.fromEntries(
  TEXTS.values().map(({ en, ko }) => [en, ko]),
);

/**
 * A description or a meaning from the file of the protocol so named. A file has one language, so only what a shipped
 * protocol says has Korean; a copy keeps that for as long as it keeps the protocol's name and the text.
 */
export function fileText(text: string, protocol = ""): Text {
  return (Object.hasOwn(SHIPPED_PROTOCOLS, protocol) ? TEXTS.get(text) : undefined) ?? plain(text);
}
