import type { Message } from "../../messages/message.ts";

/** Where the gateway says what happens to it. */
export interface Log {
  info(message: Message): void;
  warn(message: Message): void;
}

/** Logs to stderr in English, one stamped line a message. */
export const stderrLog: Log = {
  info: ({ en }) => console.error(`${new Date().toISOString()} ${en}`),
  warn: ({ en }) => console.error(`${new Date().toISOString()} warning: ${en}`),
};

export const silentLog: Log = { info() {}, warn() {} };
