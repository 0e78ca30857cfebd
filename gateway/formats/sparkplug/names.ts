/** The metrics that an edge node has beside its tags. docs/mqtt.md describes what each holds. */

export const BD_SEQ = "bdSeq";
export const REBIRTH = "Node Control/Rebirth";

/** Node metrics that hold JSON, whose shapes are in `../messages.ts`. Other makers' hosts may ignore them. */
export const STATUS = "Twinline/Status";
export const ALARMS = "Twinline/Alarms";
export const ORDER = "Twinline/Order";
export const OUTCOME = "Twinline/Outcome";
export const REPLAY = "Twinline/Replay";
export const REPLAYED = "Twinline/Replayed";

/** Before an alarm's id: a node's Boolean that is true while that alarm of a tag is active. */
export const ALARM_PREFIX = "Alarms/";
/** Before a command's name: a device's Boolean that a host sets to run it. */
export const COMMAND_PREFIX = "Commands/";
