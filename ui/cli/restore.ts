import { existsSync, mkdirSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { lockFolder } from "../../data/folder_lock.ts";
import { openStore } from "../../data/open_store.ts";
import { stderrLog as log } from "../../gateway/base/log.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { mergeWhileStopped } from "../../gateway/merge_while_stopped.ts";
import { os } from "../../gateway/os/os.ts";
import type { Restored } from "../../gateway/upkeep/backup/api.ts";
import { startBackupWorker } from "../../gateway/upkeep/backup/merge_backup.ts";
import { placeSite, unpackBackup } from "../../gateway/upkeep/backup/unpack_backup.ts";
import { UsageError } from "./args.ts";
import { settle } from "./backup.ts";
import type { Command, Host } from "./command.ts";
import { askControl } from "./control_socket.ts";
import { dataFolderOf } from "./data_folder.ts";
import { BY } from "./user.ts";

/** Inside the data folder, so that its hours can be linked into place. */
const WORK = "restoring";
const unpackedIn = (folder: string): string => resolve(folder, WORK, "backup");

export const restore: Command = {
  summary: "Merge a backup into a data folder, whether or not the gateway runs. Nothing in the folder is lost",
  operands: ["FILE"],
  flags: {
    "data-dir": { value: "DIR", help: "The gateway's data folder, made if need be; ./twinline-data by default" },
    "site-dir": { value: "DIR", help: "Where the site's files go; site in the data folder by default" },
  },
  async run(args, host) {
    const path = args.positionals[0]!;
    const folder = resolve(dataFolderOf(args));
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`there is no file ${path}`);
    using _work = claim(folder);
    const into = unpackedIn(folder);
    const { time, elsewhere = {} } = await unpackBackup(path, { ...await settle(folder), into });
    const answer = await askControl(folder, { name: "restore", body: JSON.stringify({ time }) });
    const { records }: Restored = await (answer?.json() ?? whileStopped(folder, { host, time }));
    console.log(`Merged the backup of ${time} into ${folder}: ${records} records were new, with any history.`);
    const site = placeSite(into, resolve(args.get("site-dir") ?? join(folder, "site")));
    if (site) console.log(`Its site file is ${join(site, "site.yaml")}. Put any key files that it names beside it.`);
    for (const [name, copy] of site ? Object.entries(elsewhere) : []) {
      console.log(`It names ${name}, outside its folder: copy ${join(site!, copy)} to ${resolve(site!, name)}.`);
    }
    if (site && answer) console.log("The running gateway keeps its present site.");
    return 0;
  },
};

/** The gateway's side. */
export async function followRestore(
  request: Request,
  { gateway, folder }: { gateway: Gateway; folder: string },
): Promise<Response> {
  const { time } = await request.json();
  return Response.json(await gateway.backups.merge(unpackedIn(folder), { user: BY, time }));
}

/** Makes an empty place to unpack in, for one restore at a time. A data folder that stays empty is removed again. */
function claim(folder: string): Disposable {
  const owner = statSync(folder, { throwIfNoEntry: false })?.uid;
  if (owner !== undefined && owner !== os.processes.userId()) {
    throw new Error(`${folder} belongs to another account, which could not use the files (try sudo -u '#${owner}')`);
  }
  const work = join(folder, WORK);
  mkdirSync(folder, { recursive: true });
  mkdirSync(work, { recursive: true, mode: 0o700 });
  const unlock = lockFolder(work);
  rmSync(unpackedIn(folder), { recursive: true, force: true });
  mkdirSync(unpackedIn(folder));
  return {
    [Symbol.dispose]() {
      rmSync(work, { recursive: true, force: true });
      unlock();
      if (owner === undefined && !existsSync(join(folder, "lock"))) rmSync(folder, { recursive: true });
    },
  };
}

async function whileStopped(
  folder: string,
  { host: { spawn }, time }: { host: Host; time: string },
): Promise<Restored> {
  const store = await openStore({ folder, spawn, log });
  const worker = startBackupWorker(spawn, log);
  try {
    const options = { folder, spawn, store, journal: store.journal, worker, log, user: BY, time };
    return { records: await mergeWhileStopped(unpackedIn(folder), options) };
  } finally {
    worker.close();
    await store.close();
  }
}
