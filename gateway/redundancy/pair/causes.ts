import { type Message, plain } from "../../../messages/message.ts";
import type { RoleCause } from "./api.ts";
import { say } from "./messages.ts";

const CAUSES: Record<RoleCause, Message> = {
  alone: say.causeAlone,
  elected: say.causeElected,
  joined: say.causeJoined,
  silence: say.causeSilence,
  yielded: say.causeYielded,
  witness: say.causeWitness,
  operator: say.causeOperator,
  stopping: say.causeStopping,
  host: say.causeHost,
  reach: say.causeReach,
  trial: say.causeTrial,
  trial_failed: say.causeTrialFailed,
};

/** Why a node took its role, from the `cause` of its status or of a `role` entry. One of a later version stays its key. */
export function roleReason(cause: string | undefined): Message | undefined {
  if (cause === undefined) return undefined;
  return Object.hasOwn(CAUSES, cause) ? CAUSES[cause as RoleCause] : plain(cause);
}
