import { statSync } from "node:fs";
import { freeBytesOf } from "../../../data/files.ts";

/** What must stay free on a data folder's disk, or the gateway would purge history to make up for it. */
export interface Reserve {
  dataFolder: string;
  minFreeBytes: number;
}

export class NoRoomError extends Error {}

/** Throws unless `folder` can take that much more. */
export function needRoom(folder: string, { bytes, dataFolder, minFreeBytes }: Reserve & { bytes: number }): void {
  const keptBytes = statSync(folder).dev === statSync(dataFolder).dev ? minFreeBytes : 0;
  if (freeBytesOf(folder) >= bytes + keptBytes) return;
  const beyond = keptBytes > 0 ? " above history.min_free" : "";
  throw new NoRoomError(`the disk of ${folder} has too little room${beyond} (free some space, or use another disk)`);
}
