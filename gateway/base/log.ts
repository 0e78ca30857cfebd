export { messageOf } from "../../data/worker_rpc.ts";

/** Where the gateway says what happens to it. */
export interface Log {
  info(message: string): void;
  warn(message: string): void;
}

/** Logs to stderr, one stamped line a message. */
export const stderrLog: Log = {
  info: (message) => console.error(`${new Date().toISOString()} ${message}`),
  warn: (message) => console.error(`${new Date().toISOString()} warning: ${message}`),
};

export const silentLog: Log = { info() {}, warn() {} };
