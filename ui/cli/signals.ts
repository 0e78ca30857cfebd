import type { Log } from "../../gateway/base/log.ts";

/** Resolves at the first SIGTERM or SIGINT. A second one ends the process at once. */
export function stopRequested(): Promise<void> {
  let asked = false;
  return new Promise((resolve) => {
    for (const signal of Deno.build.os === "windows" ? ["SIGINT"] as const : ["SIGINT", "SIGTERM"] as const) {
      Deno.addSignalListener(signal, () => {
        // A terminal and a wrapper such as npx each pass the same Ctrl-C on.
        if (asked) Deno.exit(1);
        setTimeout(() => asked = true, 1000);
        resolve();
      });
    }
  });
}

export function onHangUp(run: () => void): void {
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGHUP", run);
}

/** Logs what nothing caught, such as a throw in a plug-in's own timer, so that polling goes on. */
export function surviveErrors(log: Log): void {
  let quietUntilMs = 0;
  function report(event: Event, error: unknown): void {
    event.preventDefault();
    if (performance.now() < quietUntilMs) return;
    quietUntilMs = performance.now() + 1000;
    log.warn(`an unexpected error was ignored: ${error instanceof Error ? error.stack : String(error)}`);
  }
  addEventListener("error", (event) => report(event, event.error));
  addEventListener("unhandledrejection", (event) => report(event, event.reason));
}
