/** The process's standard output and standard error. */
export type Stream = "stdout" | "stderr";

/**
 * Writes some of the bytes on another thread, where it may wait for ever. Gives how many, or 0 if the stream is closed
 * or its disk is full.
 */
export type WriteOutput = (stream: Stream, bytes: Uint8Array<ArrayBuffer>) => Promise<number>;
