/** Sparkplug B payloads with scalar metrics. Data sets, templates, arrays and bytes are read as having no value. */
import { unzipSync } from "node:zlib";
import { say } from "./messages.ts";
import { FieldReader, FieldWriter, MalformedError } from "./protobuf.ts";

/** The codes of the scalar data types. */
export const TYPES = {
  Int8: 1,
  Int16: 2,
  Int32: 3,
  Int64: 4,
  UInt8: 5,
  UInt16: 6,
  UInt32: 7,
  UInt64: 8,
  Float: 9,
  Double: 10,
  Boolean: 11,
  String: 12,
  DateTime: 13,
  Text: 14,
  UUID: 15,
} as const;

/** The values of the property `Quality`, by the number that the tag table stores: good, stale and bad. */
export const QUALITY_CODES = [192, 500, 0] as const;

type Scalar = number | boolean | string;

/** A value with its type, which data and commands may leave to the birth. */
export interface Typed {
  datatype?: number;
  /** Null is `is_null`. An integer is decoded as it was sent, unsigned: read it with {@link valueOf}. */
  value?: Scalar | bigint | null;
}

export interface Metric extends Typed {
  name?: string;
  /** Another maker's may be too large for a number. */
  alias?: number | bigint;
  timeMs?: number;
  historical?: boolean;
  transient?: boolean;
  properties?: Record<string, Typed>;
}

export interface Payload {
  timeMs?: number;
  seq?: number;
  metrics: Metric[];
}

/** The first of the six value fields: int, long, float, double, boolean and string. */
const [METRIC_VALUE, PROPERTY_VALUE] = [10, 3];
/** The uuid of a payload whose body is the true one, deflated or gzipped. */
const COMPRESSED = "SPBV1.0_COMPRESSED";
const MAX_UNPACKED_BYTES = 32 * 2 ** 20;
const SIGNED_BITS: Record<number, number> = { 1: 8, 2: 16, 3: 32, 4: 64 };

/** Payloads that are joined end to end are one payload, so a long one can be encoded in parts. */
export function encodePayload({ timeMs, seq, metrics }: Payload): Uint8Array {
  const writer = new FieldWriter();
  writer.integer(1, timeMs);
  for (const metric of metrics) writer.message(2, () => writeMetric(writer, metric));
  writer.integer(3, seq);
  return writer.finish();
}

/** Throws a SyntaxError at bytes that are no payload. */
export function decodePayload(bytes: Uint8Array): Payload {
  const { uuid, body, ...payload } = readPayload(bytes);
  if (uuid !== COMPRESSED) return payload;
  const { uuid: inner, body: _, ...unpacked } = readPayload(unpack(body));
  if (inner === COMPRESSED) throw new MalformedError(say.compressedTwice);
  return unpacked;
}

/** A decoded value, with its sign. `birthType` counts where it has no type of its own. Nothing if it has no value. */
export function valueOf({ value, datatype }: Typed, birthType?: number): Scalar | null | undefined {
  const bits = SIGNED_BITS[datatype || birthType || 0];
  const isInteger = typeof value === "bigint" || Number.isInteger(value);
  // Some send a narrow negative number in its own width, and some in 32 or 64 bits.
  if (bits && isInteger && Number(value) >= 2 ** (bits - 1)) return Number(BigInt.asIntN(bits, BigInt(value!)));
  return typeof value === "bigint" ? Number(value) : value;
}

function readPayload(bytes: Uint8Array): Payload & { uuid?: string; body?: Uint8Array } {
  const reader = new FieldReader(bytes);
  const payload: ReturnType<typeof readPayload> = { metrics: [] };
  reader.fields((field) => {
    if (field === 1) payload.timeMs = Number(reader.integer());
    else if (field === 2) payload.metrics.push(readMetric(reader));
    else if (field === 3) payload.seq = Number(reader.integer());
    else if (field === 4) payload.uuid = reader.text();
    else if (field === 5) payload.body = reader.bytes();
  });
  return payload;
}

function unpack(body: Uint8Array = new Uint8Array()): Uint8Array {
  try {
    return unzipSync(body, { maxOutputLength: MAX_UNPACKED_BYTES });
  } catch {
    throw new MalformedError(say.badCompression({ limit: MAX_UNPACKED_BYTES / 2 ** 20 }));
  }
}

function writeMetric(writer: FieldWriter, metric: Metric): void {
  writer.text(1, metric.name);
  writer.integer(2, metric.alias === undefined ? undefined : Number(metric.alias));
  writer.integer(3, metric.timeMs);
  writer.integer(4, metric.datatype);
  writer.integer(5, metric.historical || undefined);
  writer.integer(6, metric.transient || undefined);
  writer.integer(7, metric.value === null || undefined);
  const { properties } = metric;
  if (properties) writer.message(9, () => writeProperties(writer, properties));
  writeValue(writer, metric, METRIC_VALUE);
}

function writeProperties(writer: FieldWriter, properties: Record<string, Typed>): void {
  for (const key in properties) writer.text(1, key);
  for (const property of Object.values(properties)) {
    writer.message(2, () => {
      writer.integer(1, property.datatype);
      writer.integer(2, property.value === null || undefined);
      writeValue(writer, property, PROPERTY_VALUE);
    });
  }
}

function writeValue(writer: FieldWriter, { datatype = TYPES.Double, value }: Typed, first: number): void {
  if (value === null || value === undefined) return;
  if (typeof value === "string") return writer.text(first + 5, value);
  if (typeof value === "boolean") return writer.integer(first + 4, value);
  if (datatype === TYPES.Double) return writer.double(first + 3, Number(value));
  if (datatype === TYPES.Float) return writer.float(first + 2, Number(value));
  const isLong = datatype === TYPES.Int64 || datatype === TYPES.UInt64 || datatype === TYPES.DateTime;
  writer.integer(isLong ? first + 1 : first, isLong ? Number(value) : Number(value) >>> 0);
}

function readMetric(reader: FieldReader): Metric {
  const metric: Metric = {};
  let isNull = false;
  reader.message((field) => {
    if (field === 1) metric.name = reader.text();
    else if (field === 2) metric.alias = reader.integer();
    else if (field === 3) metric.timeMs = Number(reader.integer());
    else if (field === 4) metric.datatype = Number(reader.integer());
    else if (field === 5) metric.historical = Boolean(reader.integer());
    else if (field === 6) metric.transient = Boolean(reader.integer());
    else if (field === 7) isNull = Boolean(reader.integer());
    else if (field === 9) metric.properties = readProperties(reader);
    else metric.value = readValue(reader, field - METRIC_VALUE) ?? metric.value;
  });
  if (isNull) metric.value = null;
  return metric;
}

function readProperties(reader: FieldReader): Record<string, Typed> {
  const keys: string[] = [];
  const values: Typed[] = [];
  reader.message((field) => {
    if (field === 1) keys.push(reader.text());
    if (field !== 2) return;
    const property: Typed = {};
    reader.message((field) => {
      if (field === 1) property.datatype = Number(reader.integer());
      else if (field === 2) property.value = reader.integer() ? null : property.value;
      else property.value = readValue(reader, field - PROPERTY_VALUE) ?? property.value;
    });
    values.push(property);
  });
  return Object.fromEntries(keys.map((key, index) => [key, values[index] ?? {}]));
}

function readValue(reader: FieldReader, place: number): Typed["value"] {
  if (place === 0 || place === 1) return reader.integer();
  if (place === 2) return reader.float();
  if (place === 3) return reader.double();
  if (place === 4) return Boolean(reader.integer());
  return place === 5 ? reader.text() : undefined;
}
