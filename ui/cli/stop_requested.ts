import { os } from "../../gateway/os/os.ts";

/** Resolves at the first request to stop. A second one ends the process at once. */
export function stopRequested(): Promise<void> {
  let asked = false;
  return new Promise((resolve) => {
    os.signals.onStop(() => {
      // A terminal and a wrapper such as npx each pass the same Ctrl-C on.
      if (asked) Deno.exit(1);
      setTimeout(() => asked = true, 1000);
      resolve();
    });
  });
}
