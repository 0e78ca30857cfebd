import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Gateway } from "../../gateway/gateway.ts";
import { backupName } from "../../gateway/upkeep/backup/backup_folder.ts";
import { makeBackup } from "../../gateway/upkeep/backup/make_backup.ts";
import type { Reserve } from "../../gateway/upkeep/backup/room.ts";
import { UsageError } from "./args.ts";
import type { Command } from "./command.ts";
import { askControl } from "./control_socket.ts";
import { existingDataFolder } from "./data_folder.ts";

export const backup: Command = {
  summary: "Write the journal, the site's files and the history to one .tar.gz file, whether or not the gateway runs",
  operands: ["[FILE|DIR]"],
  flags: {
    "data-dir": { value: "DIR", help: "The gateway's data folder; ./twinline-data by default" },
    "no-history": { help: "Leave the history out" },
  },
  async run(args) {
    const dataFolder = existingDataFolder(args);
    const [given = "."] = args.positionals;
    const utcMs = Date.now();
    const isFolder = statSync(given, { throwIfNoEntry: false })?.isDirectory() ?? given.endsWith("/");
    const path = isFolder ? join(given, backupName("backup", utcMs)) : given;
    if (existsSync(path)) throw new UsageError(`${path} exists, and is never overwritten (choose another name)`);
    if (!existsSync(dirname(path))) throw new UsageError(`there is no folder ${dirname(path)} (make it first)`);
    const leftOut = await makeBackup({ ...await settle(dataFolder), path, utcMs, history: !args.has("no-history") });
    for (const note of leftOut) console.error(`warning: ${note.en}`);
    console.log(path);
    console.error("It holds password hashes and the site file, so keep it private. Key files are not in it.");
    return 0;
  },
};

/** Has a running gateway put what it has queued on disk, and asks what it must have free. */
export async function settle(dataFolder: string): Promise<Reserve> {
  const answer = await askControl(dataFolder, { name: "settle" });
  return { dataFolder, minFreeBytes: await answer?.json() ?? 0 };
}

/** The gateway's side of {@link settle}. */
export async function followSettle(gateway: Gateway): Promise<Response> {
  await Promise.all([gateway.history.flush(), gateway.relays.flush()]);
  return Response.json(gateway.backups.minFreeBytes);
}
