import { statSync } from "node:fs";
import { freeBytesOf } from "../../../data/files.ts";
import { MessageError } from "../../../messages/error.ts";
import { say } from "./messages.ts";

/** What must stay free on a data folder's disk, or the gateway would purge history to make up for it. */
export interface Reserve {
  dataFolder: string;
  minFreeBytes: number;
}

export class NoRoomError extends MessageError {}

/** Throws unless `folder` can take that much more. */
export function needRoom(folder: string, { bytes, dataFolder, minFreeBytes }: Reserve & { bytes: number }): void {
  const keptBytes = statSync(folder).dev === statSync(dataFolder).dev ? minFreeBytes : 0;
  if (freeBytesOf(folder) >= bytes + keptBytes) return;
  throw new NoRoomError((keptBytes > 0 ? say.noRoomAboveMinimum : say.noRoom)({ folder }));
}
