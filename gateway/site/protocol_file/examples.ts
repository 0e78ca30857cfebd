import { areaName, areaNamed, formatAddress, locate } from "../../../drivers/custom/addresses.ts";
import { parseFrameText } from "../../../drivers/custom/notation.ts";
import type { Protocol } from "../../../drivers/custom/protocol.ts";
import type { Value } from "../../core/tags/tag.ts";
import { isProblem, parseBoolean, readKeys } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { explainAnswer, explainRequest, type Explanation, valuesOf } from "./explain.ts";
import { say } from "./messages.ts";
import { EXAMPLE_FIELDS } from "./protocol_fields.ts";

/** Reports where an example's frames do not fit the protocol, or do not mean what the example says. */
export function checkExample(item: Item, protocol: Protocol): void {
  const example = readKeys(item, EXAMPLE_FIELDS);
  const point = example.address === undefined ? undefined : locate(example.address, protocol);
  if (isProblem(point)) return item.failAt("address", point.problem);

  function fit(key: "request" | "reply", explain: (bytes: Uint8Array) => Explanation): Explanation | undefined {
    const bytes = parseFrameText(example[key]!);
    if (isProblem(bytes)) {
      return item.failAt(key, (key === "request" ? say.badRequest : say.badReply)({ cause: bytes.problem }));
    }
    const explanation = explain(Uint8Array.from(bytes));
    const { fault, transaction: { name } } = explanation;
    if (!fault) return explanation;
    const misfit = key === "request" ? say.requestMisfit : say.replyMisfit;
    return item.failAt(key, misfit({ byte: fault.at + 1, exchange: name, cause: fault.why }));
  }

  if (example.request === undefined) return;
  const portName = point && areaNamed(point.area, protocol).port.name;
  const request = fit("request", (bytes) => explainRequest(bytes, { protocol, portName })!);
  const last = request && example.reply !== undefined
    ? fit("reply", (bytes) => explainAnswer(bytes, request))
    : request;
  if (!last) return;
  const { message } = last;
  const { port, station, address } = message;
  if (example.station !== undefined && example.station !== station) {
    item.failAt("station", station === undefined ? say.forNoStation : say.forStation({ station }));
  }
  const sameStart = port && point?.area === areaName({ ...message, port }) && point.bit === message.bit &&
    point.offset === (address! - port.first) * port.elementBytes;
  if (point && !sameStart) {
    item.failAt(
      "address",
      port ? say.forAddress({ address: formatAddress({ ...message, port }, protocol) }) : say.forNoAddress,
    );
  }
  const values = valuesOf(message, protocol).map(({ value }) => value);
  if (
    example.values &&
    (values.length !== example.values.length || !example.values.every((text, i) => is(values[i]!, text)))
  ) {
    item.failAt("values", say.otherValues({ values: values.map(String) }));
  }
}

function is(value: Value, text: string): boolean {
  return value === (typeof value === "number" ? Number(text) : typeof value === "boolean" ? parseBoolean(text) : text);
}
