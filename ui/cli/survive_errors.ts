import type { Log } from "../../gateway/base/log.ts";
import { plain } from "../../messages/message.ts";
import { say } from "./messages.ts";

/** Logs what nothing caught, such as a throw in a plug-in's own timer, so that polling goes on. */
export function surviveErrors(log: Log): void {
  let quietUntilMs = 0;
  function report(event: Event, error: unknown): void {
    event.preventDefault();
    if (performance.now() < quietUntilMs) return;
    quietUntilMs = performance.now() + 1000;
    log.warn(say.errorIgnored({ cause: plain(String(error instanceof Error ? error.stack : error)) }));
  }
  addEventListener("error", (event) => report(event, event.error));
  addEventListener("unhandledrejection", (event) => report(event, event.reason));
}
