/** The keys of a protocol file. One description checks it, words its errors and gives its JSON Schema. */

import { CHECKS } from "../../../drivers/custom/checks.ts";
import { parseHex, parseText } from "../../../drivers/custom/notation.ts";
import { CODE_KINDS, ENCODINGS, FIELD_KINDS, PROTOCOL_LIMITS } from "../../../drivers/custom/protocol_file.ts";
import { DATA_TYPES } from "../../../drivers/data_types.ts";
import { parseNumber } from "../../base/units.ts";
import {
  boolean,
  choice,
  deferred,
  duration,
  entriesOf,
  type Field,
  integer,
  list,
  mapping,
  mappingSchema,
  required,
  scalar,
  type Schema,
  shortMapping,
  text,
} from "../../formats/config/fields.ts";

const WORD = { min: 0, max: 2 ** 32 - 1 };
const SIGNED = { min: -(2 ** 32), max: 2 ** 32 };
const ORDERS = ["high-first", "low-first"] as const;

/** A mapping whose keys the user chooses. */
function named<T>(description: string, entry: Field<T>): Field<Record<string, T>> {
  return {
    schema: { description, type: ["object", "null"], additionalProperties: entry.schema },
    read: (item) =>
      Object.fromEntries(
        entriesOf(item).flatMap((child) => {
          const value = entry.read(child);
          return value === undefined ? [] : [[child.key, value]];
        }),
      ),
  };
}

function hexBytes(description: string): Field<number[]> {
  return scalar({ description, type: ["string", "number"] }, parseHex);
}

/** Spaces at its ends count. */
function characters(description: string): Field<number[]> {
  return scalar({ description, type: ["string", "number"] }, (_, item) => parseText(item.content as string));
}

function range(description: string) {
  return mapping(description, { min: integer("The lowest", WORD), max: integer("The highest", WORD) });
}

const CODES = named(
  "What each status code means",
  shortMapping("A code's meaning", {
    meaning: required(text("In words, for an operator"), "no such address"),
    kind: choice("refused: nothing was done. busy: not now. unreached: a bridge got no answer", CODE_KINDS),
  }, "meaning"),
);

const FIELD = shortMapping("One field of a frame", {
  kind: required(choice("What the field holds", FIELD_KINDS), "constant"),
  name: text("The manual's name for it; for an argument, the name that a command takes it by"),
  hex: hexBytes("A constant's bytes, such as 10 02"),
  text: characters("A constant's characters, such as <STX>RD"),
  size: integer("Bytes or characters on the wire; for decimal data, those of one value", { min: 1, max: 256 }),
  encoding: choice("How a number is written; the protocol's by default", ENCODINGS),
  byte_order: choice("Which byte comes first; the protocol's by default", ORDERS),
  multiply: integer("on the wire = value × multiply + add", SIGNED),
  add: integer("on the wire = value × multiply + add", SIGNED),
  unit: choice("What an address or a size counts", ["elements", "words", "bytes"] as const),
  of: choice("What a length counts", ["following", "frame", "data"] as const),
  checked: boolean("false leaves the field out of the check"),
  doubled: boolean("false leaves the field out of the doubling"),
  algorithm: choice("A check by its name", Object.keys(CHECKS)),
  crc: mapping("Any other CRC", {
    width: required(integer("In bits", { min: 8, max: 32 }), "16"),
    polynomial: required(integer("Not reflected, and without its top bit", WORD), "0x8005"),
    init: integer("The register's first value", WORD),
    reflect: boolean("Bytes enter lowest bit first, and the result is reflected"),
    xor_out: integer("XORed into the result", WORD),
  }),
  on: text("The code that sets a bit"),
  off: text("The code that clears a bit"),
  min: integer("An argument's lowest value", WORD),
  max: integer("An argument's highest value", WORD),
  ok: list("The status codes that mean success; 0 by default", text("A code")),
  codes: CODES,
  simulate: text("The code with which the simulator refuses"),
  separator: characters("What stands between two decimal or text values"),
  decimals: integer("Digits after the point of a value that is written", { min: 0, max: 15 }),
  pad: choice("What fills a decimal number out to its size", ["zero", "space"] as const),
  plus: boolean("Write + before a value that is not negative"),
}, "kind");

function frame(description: string) {
  return list(description, { ...FIELD, schema: { $ref: "#/definitions/field" } });
}

const FRAMES = {
  request: required(frame("What the gateway sends"), "[its fields]"),
  reply: required(frame("What the device answers"), "[its fields]"),
  error: frame("What the device answers instead when it refuses this request"),
};

function exchanges(description: string) {
  const ports = list("The ports that it serves; by default, all that no other serves", text("A port's name"));
  return list(description, mapping("A request and its answers", { ports, ...FRAMES }));
}

const VALUES = { min: 1, max: PROTOCOL_LIMITS.portBytes };

const PORT = mapping("An area of the device's memory, or one value", {
  description: text("What it holds"),
  code: text("What a port field carries: a number or, in a text field, characters (the port's name by default)"),
  numbers: range("Makes a family of ports, such as N7 and N10, whose number is the code"),
  type: choice("The type of each value; uint16 by default, or float64 for decimal data", DATA_TYPES),
  length: integer("The characters of a string", { min: 1, max: 256 }),
  first: integer("The address of its first value; 0 by default", WORD),
  count: integer("How many values it has; 1 by default", VALUES),
  radix: {
    ...choice("The base in which its addresses are typed", ["8", "10", "16"] as const),
    schema: { enum: [8, 10, 16] },
  },
  max_read: integer("The most values in one read; 32 by default", VALUES),
  max_write: integer("The most values in one write; max_read by default", VALUES),
  max_gap: integer("The most unwanted values that a read may span", { ...VALUES, min: 0 }),
  read_only: boolean("It cannot be written"),
  byte_order: choice("Which byte of a value comes first; the protocol's by default", ORDERS),
  word_order: choice("Which word of a long value comes first; as byte_order by default", ORDERS),
});

/** The keys of an example. */
export const EXAMPLE_FIELDS = {
  description: text("Where the example is from"),
  request: required(text("In hex, or as text with <STX> and the like"), "01 03 00 00 00 01 84 0A"),
  reply: text("In hex, or as text"),
  station: integer("The station that the request must name", WORD),
  address: text("The address that the request must start at"),
  values: list("The values that must be read or written", text("A value")),
};

/** The keys at the top of a protocol file. */
export const PROTOCOL_FIELDS = {
  protocol: required(text("The protocol's name"), "my-scale"),
  description: text("The devices that speak it"),
  encoding: choice("How numbers are written, unless a field says otherwise", ["binary", "hex", "decimal"] as const),
  byte_order: choice("Which byte of a number comes first, unless a field or a port says otherwise", ORDERS),
  doubled: hexBytes("A byte, such as 10 (DLE), that is sent twice wherever it occurs inside a frame"),
  gap: duration("The silence that a device needs before a request", { minMs: 0, maxMs: 10_000 }),
  gap_chars: scalar({ description: "The same, in characters", type: "number" }, (text) => {
    const chars = parseNumber(text) ?? -1;
    return chars >= 0 && chars <= 1000 ? chars : { problem: "is not allowed (try 0 to 1000)" };
  }),
  stations: range("The station numbers; by default, all that fit in the station field"),
  address_form: text("How a tag's address is typed; {port}:{address}.{bit} by default"),
  ports: required(named("The areas of the device's memory, by name", PORT), "{ weight: { type: int16 } }"),
  read: required(exchanges("How values are read"), "{ request: [...], reply: [...] }"),
  write: exchanges("How values are written"),
  write_bit: exchanges("How one bit is written"),
  status: mapping("How the device's own status is asked for", FRAMES),
  commands: named(
    "Commands, by name",
    mapping("A command", {
      description: text("What it does"),
      ...FRAMES,
      simulate: choice("What a simulated device does on it", ["run", "stop", "clear"] as const),
    }),
  ),
  errors: named("Error replies that can answer any request, by name", frame("An error reply")),
  codes: CODES,
  ack: mapping("The acknowledgement that is sent for a frame", {
    by: choice("Who sends it; both by default", ["both", "gateway", "device"] as const),
    only_data: boolean("The gateway acknowledges only replies that carry data"),
    frame: required(frame("Its fields"), "[{ kind: constant, hex: 06 }]"),
  }),
  examples: list(
    "Frames from the manual, which twinline check verifies",
    deferred(mapping("A request, and maybe its reply", EXAMPLE_FIELDS)),
  ),
};

/** The JSON Schema of a protocol file, for editors. */
export function protocolSchema(): Schema {
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Twinline protocol file",
    ...mappingSchema("The frames of one protocol", PROTOCOL_FIELDS),
    definitions: { field: FIELD.schema },
  };
}
