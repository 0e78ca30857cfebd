import { closeSync, openSync, readFileSync } from "node:fs";
import type { OpenFiles } from "../contract/open_files.ts";

let limit: number | undefined;

/** A new descriptor gets the lowest free number, so all below it are in use. That spares counting them. */
export function openFiles(): OpenFiles {
  let descriptor: number | undefined;
  try {
    descriptor = openSync("/proc/self/limits", "r");
    limit = Number(/^Max open files +(\d+)/m.exec(readFileSync(descriptor, "latin1"))?.[1]) || undefined;
    return { spare: (limit ?? Infinity) - descriptor, limit };
  } catch (error) {
    return { spare: /EMFILE|ENFILE|too many open files/i.test(String(error)) ? 0 : Infinity, limit };
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
