/** Passwords, certificates and keys are read for each connection, and a disk that hangs must not keep one from being made. */
import { readFile } from "node:fs/promises";
import { MessageError } from "../../../messages/error.ts";
import { type Clock, within } from "../../base/clock.ts";
import { say } from "./messages.ts";

const READ_LIMIT_MS = 1000;

/** By path. A read that hangs holds a thread, so no other is started beside it. */
const files = new Map<string, { reading?: Promise<void>; text?: string; code?: string }>();

/** What a file holds or, if the disk does not answer in time, what it last held. */
export async function secretIn(path: string | undefined, clock: Clock): Promise<string | undefined> {
  if (!path) return undefined;
  const file = files.getOrInsert(path, {});
  file.reading ??= readFile(path, "utf8").then(
    (text) => void files.set(path, { text }),
    ({ code }) => void files.set(path, { code }),
  );
  await within(file.reading, { clock, limitMs: READ_LIMIT_MS });
  const { text, code } = files.get(path)!;
  if (text !== undefined) return text;
  throw new MessageError(code ? say.secretUnreadable({ path, code }) : say.secretOverdue({ path }));
}
