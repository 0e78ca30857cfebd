/** The bodies of the protocol builder's routes. An object that is left out, or null, is an empty one. */
import { z } from "zod";
import type { Path } from "../../../drivers/custom/protocol_file.ts";
import type { Branch, PreviewRequest, Sample, ScanList } from "../../../gateway/site/protocol_file/shapes.ts";
import type { Message } from "../../../messages/message.ts";
import { type Fault, refusing } from "../checking.ts";
import { passedOn, textField } from "../fields.ts";
import { say } from "./messages.ts";

const MAX_DEPTH = 12;

const notObject = ({ name }: Fault): Message => say.notObject({ name });
const needsList = ({ name }: Fault): Message => say.needsList({ name });

const TEXT = textField("The protocol file");

const SAMPLE = refusing(
  z.object({
    station: whole(0).describe("The station to ask"),
    count: whole(1).describe("How many to read"),
    address: textField("Where to read").optional(),
  }),
  notObject,
).nullish().transform((sample): Sample => sample ?? {})
  .describe("The request to show or to try; what is missing takes the protocol's first");

const PASTED = refusing(
  z.object({
    request: textField("A request from the device's manual").optional(),
    reply: textField("A reply from the device's manual").optional(),
  }),
  notObject,
).nullish().transform((pasted) => pasted ?? {});

const STEPS = passedOn<Path>(z.array(z.union([z.string(), z.int().min(0)])), Array.isArray);

export const PREVIEW: z.ZodType<PreviewRequest> = z.object({
  text: TEXT,
  tree: tree<Branch>(z.unknown(), { depth: MAX_DEPTH, refusal: say.badTree }).optional()
    .describe(
      `The form's state, which is written into the text: only texts, lists and objects, ${MAX_DEPTH} deep at most`,
    ),
  sample: SAMPLE,
  exchange: refusing(STEPS, needsList).optional().describe("The path of the exchange whose frames are shown"),
  pasted: PASTED,
});

/** The order in which the mistakes of a preview are refused. */
export const PREVIEW_ORDER: readonly string[] = [
  "tree",
  "pasted",
  "text",
  "sample",
  "exchange",
  "pasted.request",
  "pasted.reply",
];

export const CHECKS: z.ZodType<{ frames: string }> = z.object({
  frames: textField("Up to 8 frames of up to 300 bytes, one on each line"),
});

export const READ: z.ZodType<{ text: string; sample: Sample; line?: string }> = z.object({
  text: TEXT,
  sample: SAMPLE,
  line: textField("The URL of a line to read on, in place of the simulator").optional(),
});

const TAG = z.object({
  keys: tree<Record<string, string>>(z.string(), { depth: 1, refusal: say.badTagKeys }).optional()
    .transform((keys) => keys ?? {}).describe("The tag's keys, as the site file writes them"),
  name: textField("The tag's name in its device"),
  was: textField("The name that the site file has for it").optional(),
});

const DEVICE = z.object({
  name: textField("The device's name"),
  saved: passedOn(z.boolean()).optional().describe("The site file has it already"),
  station: textField("Its station").default(""),
  line: textField("The URL of its line").optional(),
  tags: listOf(refusing(TAG, say.tagNotObject)).describe("Its scan list"),
});

const SCAN_LIST = refusing(DEVICE, say.deviceNotObject).transform((device): ScanList => ({
  ...device,
  saved: device.saved === true,
  protocol: "",
}));

export const SAVE: z.ZodType<
  { version: string; protocol: string; opened?: string; text: string; devices: ScanList[] }
> = z.object({
  version: textField("The site's version, as last read"),
  protocol: textField("The name to save the protocol under"),
  opened: textField("The name of the protocol that was opened").optional(),
  text: TEXT,
  devices: listOf(SCAN_LIST).describe("The devices that speak it"),
});

function whole(min: number): z.ZodOptional<z.ZodInt> {
  return refusing(z.int().min(min), ({ name }) => say.badSample({ name, min })).optional();
}

function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return refusing(z.array(z.preprocess((value) => value ?? {}, item)), needsList);
}

/** An object with texts at all its ends. OpenAPI shows its values as `shown`. */
function tree<T>(shown: z.ZodType, { depth, refusal }: { depth: number; refusal: Message }): z.ZodType<T> {
  const holds = (value: unknown): boolean => value === null || (isObject(value) && isTree(value, depth));
  const schema = passedOn<T | null>(z.record(z.string(), shown).nullable(), holds);
  return refusing(schema, (fault) => isObject(fault.value) ? refusal : notObject(fault)).transform((value) =>
    value ?? {} as T
  );
}

function isObject(value: unknown): boolean {
  return typeof value === "object" && !Array.isArray(value);
}

function isTree(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return typeof value === "string";
  return depth > 0 && Object.values(value).every((child) => isTree(child, depth - 1));
}
