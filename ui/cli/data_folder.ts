import { existsSync } from "node:fs";
import { type Args, UsageError } from "./args.ts";

/** The folder that `--data-dir` names, or else the usual one. */
export function dataFolderOf(args: Args): string {
  return args.get("data-dir") ?? "twinline-data";
}

/** As {@link dataFolderOf}, for a command that must not make one. */
export function existingDataFolder(args: Args): string {
  const folder = dataFolderOf(args);
  if (!existsSync(folder)) throw new UsageError(`there is no data folder ${folder} (give the gateway's --data-dir)`);
  return folder;
}
