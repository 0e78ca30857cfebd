import { joined } from "../../messages/message.ts";
import type { Text } from "../driver.ts";
import { ofStation } from "../in_words.ts";
import { formatAddress } from "./addresses.ts";
import type { FrameValues } from "./frame_values.ts";
import { say } from "./messages.ts";
import type { Protocol, Transaction } from "./protocol.ts";

interface Asked {
  message: FrameValues;
  protocol: Protocol;
}

/** `station 1: read 10 values from N7:0, sequence 12` */
export function requestInWords(transaction: Transaction, asked: Asked): Text {
  const { kinds } = transaction.request;
  const { station, sequence } = asked.message;
  const what = purposeInWords(transaction, asked);
  const request = kinds.has("station") ? ofStation(station!, what) : what;
  return kinds.has("sequence") ? say.withSequence({ request, sequence: sequence! }) : request;
}

function purposeInWords({ purpose, name }: Transaction, { message, protocol }: Asked): Text {
  const { port, count = 1, args = {} } = message;
  if (purpose === "status") return say.status;
  if (purpose === "command") {
    return joined([say.command({ name }), ...Object.entries(args).map(([key, value]) => `${key} ${value}`)], ", ");
  }
  const address = port ? formatAddress({ ...message, port }, protocol) : "?";
  if (purpose === "write_bit") return (message.on ? say.setBit : say.clearBit)({ address });
  return say[purpose]({ count, address });
}
