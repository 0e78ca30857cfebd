/** The scheduled backups of one node, in a folder that others may share. */
import { readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import type { BackupsView } from "./api.ts";

const STAMP = /^(\d{4}-\d\d-\d\dT\d\d)(\d\d)(\d\dZ)\.tar\.gz$/;

/** `prefix` names the site and the node. */
type Place = { folder: string; prefix: string };

export function backupName(prefix: string, utcMs: number): string {
  return `${prefix}-${new Date(utcMs).toISOString().slice(0, 19).replaceAll(":", "")}Z.tar.gz`;
}

/** Newest first. One from the future was made under a wild date, and counts as the oldest. */
export async function listBackups({ folder, prefix }: Place, utcMs: number): Promise<BackupsView["files"]> {
  const files: BackupsView["files"] = [];
  for (const name of await readdir(folder).catch(() => [])) {
    const time = name.startsWith(`${prefix}-`) && STAMP.exec(name.slice(prefix.length + 1))?.slice(1).join(":");
    const info = time && Date.parse(time) >= 0 && await stat(join(folder, name)).catch(() => {});
    if (time && info) files.push({ name, time, bytes: info.size });
  }
  const rank = ({ time }: { time: string }): number => Date.parse(time) > utcMs ? 0 : Date.parse(time);
  return files.sort((a, b) => rank(b) - rank(a));
}

/** Removes all but the newest, and what a backup that was cut short has left. */
export async function trimBackups(place: Place, { keep, utcMs }: { keep: number; utcMs: number }): Promise<void> {
  const start = `.${place.prefix}-`;
  const parts = (await readdir(place.folder)).filter((name) =>
    name.startsWith(start) && name.endsWith(".part") && STAMP.test(name.slice(start.length, -".part".length))
  );
  const old = (await listBackups(place, utcMs)).slice(keep).map(({ name }) => name);
  for (const name of [...parts, ...old]) await rm(join(place.folder, name), { recursive: true });
}
