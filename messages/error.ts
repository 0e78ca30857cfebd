import { type Message, plain } from "./message.ts";

/** An error that a person may come to read. Its `message` is the English. */
export class MessageError extends Error {
  constructor(readonly reason: Message) {
    super(reason.en);
  }
}

/** What an error says: the message that is its `reason`, or else the words of the system or of a library. */
export function messageOf(error: unknown): Message {
  if (!(error instanceof Error)) return plain(String(error));
  const { reason } = error as Partial<MessageError>;
  return typeof reason?.ko === "string" ? reason : plain(error.message);
}
