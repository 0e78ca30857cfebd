import { MessageError } from "../messages/error.ts";
import type { Message } from "../messages/message.ts";

/** Work on the data folder that has waited for the disk this long is overdue. */
export const STALL_MS = 5000;

/** Whether the data folder's disk answers. Asking costs nothing, and never touches the disk. */
export interface DiskHealth {
  /** While work on the disk is overdue: which work. */
  stall(): Message | undefined;
}

/** A read that the disk did not answer in time. It changed nothing, and may be tried again. */
export class DiskStallError extends MessageError {}

/** A search that was refused because too many are waiting. It may be tried again. */
export class SearchesBusyError extends MessageError {}

/** For a gateway with no data folder. */
export const NO_DISK: DiskHealth = { stall: () => undefined };
