/** Calls `run` at each SIGINT or SIGTERM. */
export function onStop(run: () => void): void {
  for (const signal of ["SIGINT", "SIGTERM"] as const) Deno.addSignalListener(signal, run);
}

/** Calls `run` at each SIGHUP. */
export function onReload(run: () => void): void {
  Deno.addSignalListener("SIGHUP", run);
}
