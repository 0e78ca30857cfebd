/** The alarms of devices and buses, in words. Each is declared without the detail that only its occurrence gives. */

import type { Message } from "../../messages/message.ts";
import { worded } from "../../messages/worded.ts";
import { busName } from "../core/line/line_url.ts";
import type { Condition } from "./api.ts";
import { say } from "./messages.ts";

export const DEVICE_PREFIX = "device.";
export const UNREAD_PREFIX = "system.unread.";

export function deviceLost(device: string, cause?: Message): Condition {
  return ofDevice(device, ["lost", cause ? say.deviceLostBecause({ device, cause }) : say.deviceLost({ device })]);
}

export function deviceUnread(device: string, cause?: Message): Condition {
  const message = cause ? say.deviceUnreadBecause({ device, cause }) : say.deviceUnread({ device });
  return ofDevice(device, ["unread", message]);
}

/** Its source is not the tag, or it would set off the actions that are meant for the tag's own alarms. */
export function alarmUnread(tag: string, cause: Message): Condition {
  const message = say.alarmUnread({ tag, cause });
  return { source: UNREAD_PREFIX + tag, kind: "unread", priority: "high", ...worded("message", message) };
}

export function busLost(bus: string, detail?: { devices: string; cause: Message }): Condition {
  const message = detail ? say.busLostBecause({ bus, ...detail }) : say.busLost({ bus });
  return { source: `bus.${busName(bus)}`, kind: "lost", priority: "high", ...worded("message", message) };
}

export function plcFault(device: string): Condition {
  return ofDevice(device, ["fault", say.plcFault({ device })]);
}

export function plcStopped(device: string, mode?: string): Condition {
  return ofDevice(device, [
    "stopped",
    mode === undefined ? say.plcStopped({ device }) : say.plcStoppedIn({ device, mode }),
  ]);
}

export function watchdogFrozen(device: string, { tag, reason: cause }: { tag: string; reason?: Message }): Condition {
  const message = cause ? say.watchdogFrozenBecause({ device, tag, cause }) : say.watchdogFrozen({ device, tag });
  return ofDevice(device, ["watchdog", message]);
}

function ofDevice(name: string, [kind, message]: [string, Message]): Condition {
  return { source: DEVICE_PREFIX + name, kind, priority: "high", ...worded("message", message) };
}
