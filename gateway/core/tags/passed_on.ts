/** The reason of a tag that is worked out from others names the tag where the trouble began. */

import { STALE } from "../../../data/quality.ts";
import type { Message } from "../../../messages/message.ts";
import { say } from "./messages.ts";

/** `source` is not good, for its own reason `cause`. */
export function passedOn(source: string, { quality, cause }: { quality: number; cause: Message }): Message {
  return (quality === STALE ? say.sourceStale : say.sourceBad)({ tag: source, cause });
}

/** The tag that a reason from {@link passedOn} names. Nothing for any other reason. */
export function troubledTag(reason: Message): string | undefined {
  return isPassedOn(reason) ? reason.args?.tag as string | undefined : undefined;
}

export function isPassedOn({ code }: Message): boolean {
  return code === say.sourceStale.code || code === say.sourceBad.code;
}
