import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";
import type { OpenFiles } from "./open_files.ts";
import type { WriteOutput } from "./output.ts";

/** This process and others. */
export interface Processes {
  /** The account that this process runs as, in the form of a file's `uid`. */
  userId(): number | null;
  /** How many files this process has open, and may have. */
  openFiles(): OpenFiles;
  writeOutput: WriteOutput;
  /** Hands freed memory back to the system from time to time. */
  keepReturningMemory(clock: Clock): Cancel;
  /** Turns this process into another program, with the same id and environment. Throws if that cannot be started. */
  replace(path: string, args: readonly string[]): never;
  /** Starts a program that shares this one's output, and that this one need never wait for. */
  startDetached(path: string, args: readonly string[]): Promise<void>;
  /** A process that has ended and has not been waited for does not run. */
  isRunning(pid: number): boolean;
  /** Ends a child, or the process with this id, with no chance to clean up. May throw if it has ended already. */
  kill(target: Deno.ChildProcess | number): void;
}

/** What the system or a terminal asks of this process. A request that has a listener no longer ends the process. */
export interface Signals {
  onStop(run: () => void): void;
  onReload(run: () => void): void;
}
