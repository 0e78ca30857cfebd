import type { SpawnWorker } from "../../data/store.ts";
import type { Assets } from "../server/assets.ts";
import type { Args, Flag } from "./args.ts";

/** What differs between the executable and a run from the source tree. */
export interface Host {
  spawn: SpawnWorker;
  pages(): Assets | Promise<Assets>;
}

/** One of the executable's commands. Results go to stdout and logs to stderr. */
export interface Command {
  summary: string;
  /** The words after the flags: `SITE.yaml` is needed, `[SITE.yaml]` is not, and `ADDRESS...` is one or more. */
  operands: string[];
  flags: Record<string, Flag>;
  /** Gives the exit status. A thrown `UsageError` is status 2, and any other error 1. */
  run(args: Args, host: Host): number | Promise<number>;
}
