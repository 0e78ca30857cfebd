import { type Message, plain } from "./message.ts";

/** An error that a person may come to read. Its `message` is the English. */
export class MessageError extends Error {
  constructor(readonly reason: Message) {
    super(reason.en);
  }
}

/** What an error says. Any other than a {@link MessageError} is in the words of the system, or of a library. */
export function messageOf(error: unknown): Message {
  return error instanceof MessageError ? error.reason : plain(error instanceof Error ? error.message : String(error));
}
