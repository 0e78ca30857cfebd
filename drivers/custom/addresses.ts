import { isInteger } from "../data_types.ts";
import type { Point, Problem, Text } from "../driver.ts";
import type { FrameValues } from "./frame_values.ts";
import { say } from "./messages.ts";
import type { MemoryPort, Protocol } from "./protocol.ts";

/** An area: a port and, if the port is numbered, which one. */
export type Area = Pick<FrameValues, "number"> & { port: MemoryPort };

/** `holding`, or `N7`. */
export function areaName({ port, number }: Area): string {
  return `${port.name}${number ?? ""}`;
}

/** The reverse of {@link areaName}. */
export function areaNamed(name: string, { ports }: Protocol): Area {
  for (const port of ports) {
    const digits = name.startsWith(port.name) ? name.slice(port.name.length) : undefined;
    if (port.numbers ? /^\d+$/.test(digits ?? "") : digits === "") {
      return { port, number: port.numbers && Number(digits) };
    }
  }
  throw new Error(`"${name}" is not a port of the protocol`);
}

/** An address as the protocol's form spells it. A port of one value is its name alone. */
export function formatAddress(place: Area & Pick<FrameValues, "address" | "bit">, { form }: Protocol): string {
  const { port, address = port.first, bit } = place;
  const element = port.count === 1 ? "" : form.separator + address.toString(port.radix).toUpperCase();
  return `${form.prefix}${areaName(place)}${element}${bit === undefined ? "" : form.bitSeparator + bit}`;
}

/** The first address of a port, as an example. */
export function firstAddress(port: MemoryPort, protocol: Protocol): string {
  return formatAddress({ port, number: port.numbers?.min, address: port.first, bit: undefined }, protocol);
}

/** The address of a point. */
export function addressOf({ area, offset, bit }: Point, protocol: Protocol): string {
  const { port, number } = areaNamed(area, protocol);
  return formatAddress({ port, number, address: port.first + Math.floor(offset / port.elementBytes), bit }, protocol);
}

const patterns = new WeakMap<MemoryPort, RegExp>();

/** The tags of a port share the reason why they cannot be written. */
const readOnlyReasons = { write: new WeakMap<MemoryPort, Text>(), write_bit: new WeakMap<MemoryPort, Text>() };

function patternOf(port: MemoryPort, { form }: Protocol): RegExp {
  const [start, separator, bit] = [form.prefix + port.name, form.separator, form.bitSeparator].map(RegExp.escape);
  const digits = port.radix === 16 ? "\\da-f" : `0-${port.radix - 1}`;
  const element = `(?:${separator}([${digits}]{1,10}))${port.count === 1 ? "?" : ""}`;
  return new RegExp(`^${start}${port.numbers ? "(\\d{1,6})" : "()"}${element}(?:${bit}(\\d{1,3}))?$`, "i");
}

/** The point of an address in the protocol's form. */
export function locate(text: string, protocol: Protocol): Point | Problem {
  const matchOf = (port: MemoryPort) =>
    patterns.getOrInsertComputed(port, () => patternOf(port, protocol)).exec(text.trim());
  // Of X and XA, the longer name takes XA0.
  const [port] = protocol.ports.filter(matchOf).sort((a, b) => b.name.length - a.name.length);
  if (!port) {
    const examples = protocol.ports.slice(0, 8).map((port) => firstAddress(port, protocol));
    return { problem: say.notAddress({ text, protocol: protocol.name, examples }) };
  }
  const [, numberText, addressText, bitText] = matchOf(port)!;
  const { numbers, first, count, type, elementBytes } = port;
  const number = numbers && Number(numberText);
  if (numbers && (number! < numbers.min || number! > numbers.max)) {
    return { problem: say.noSuchPort({ text, first: port.name + numbers.min, last: port.name + numbers.max }) };
  }
  const address = addressText === undefined ? first : parseInt(addressText, port.radix);
  const spell = (address: number, bit?: number): string => formatAddress({ port, number, address, bit }, protocol);
  if (address < first || address >= first + count) {
    return { problem: say.outsidePort({ text, first: spell(first), last: spell(first + count - 1) }) };
  }
  const point: Point = { area: areaName({ port, number }), offset: (address - first) * elementBytes, type };
  if (type === "string") point.text = { capacity: elementBytes };
  if (port.decimal) point.fixedType = true;
  if (bitText !== undefined) {
    if (!isInteger(type, [1, 2])) return { problem: say.typeHasNoBits({ text, type, address: spell(address) }) };
    const lastBit = elementBytes * 8 - 1;
    if (Number(bitText) > lastBit) {
      return { problem: say.noSuchBit({ text, first: spell(address, 0), last: spell(address, lastBit) }) };
    }
    Object.assign(point, { bit: Number(bitText), type: "bool" });
  }
  if (!(point.bit === undefined ? port.write ?? (type === "bool" && port.writeBit) : port.writeBit)) {
    const section = point.bit === undefined ? "write" : "write_bit";
    point.readOnly = readOnlyReasons[section].getOrInsertComputed(
      port,
      () => say.noWrite({ section, port: port.name }),
    );
  }
  return point;
}
