import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { Condition } from "../../alarms/api.ts";
import type { RingFault } from "./api.ts";
import { say } from "./messages.ts";

/** The part that is at fault: `ring.pump-house`, `ring.pump-house.a`, or `ring.a` for a whole medium. */
export function sourceOf(fault: RingFault): string {
  return ["ring", ..."station" in fault ? [fault.station] : [], ..."medium" in fault ? [fault.medium] : []].join(".");
}

/** The alarm for a fault: high where a station is lost by it, and medium where only a spare is. */
export function conditionOf(fault: RingFault): Condition {
  const kind = fault.kind === "host" || fault.kind === "noise" || fault.kind === "address" ? fault.kind : "lost";
  const priority = "medium" in fault ? "medium" : "high";
  return { source: sourceOf(fault), kind, priority, ...worded("message", sentenceOf(fault)) };
}

/** One sentence on what to repair. */
export function sentenceOf(fault: RingFault): Message {
  const station = "station" in fault ? fault.station : "";
  const medium = "medium" in fault ? fault.medium.toUpperCase() : "";
  switch (fault.kind) {
    case "lost":
      if (fault.mismatch === "key") return say.otherKey({ station });
      return fault.mismatch ? say.otherSettings({ station }) : say.stationLost({ station });
    case "isolated":
      return say.isolated({ station });
    case "host":
      return say.hostStalled({ station });
    case "cable":
      return say.cableLost({ station, medium });
    case "transmitter":
      return say.transmitterLost({ station, medium });
    case "receiver":
      return say.receiverLost({ station, medium });
    case "switch":
      return say.switchLost({ medium });
    case "noise":
      return say.noise({ medium });
    case "path":
      return say.pathBroken({ medium, stations: fault.stations });
    case "address":
      return say.addressUnusable({ station, cause: messageIn(fault, "detail") });
  }
}
