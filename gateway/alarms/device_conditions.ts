/** The alarms of devices and buses, in words. Each is declared without the detail that only its occurrence gives. */

import { busName } from "../core/line/line_url.ts";
import type { Condition } from "./api.ts";

export const DEVICE_PREFIX = "device.";
export const UNREAD_PREFIX = "system.unread.";

export function deviceLost(name: string, reason?: string): Condition {
  const why = reason ? `: ${reason}` : "";
  return ofDevice(name, ["lost", `${name} does not answer${why}`, `${name} 통신 두절${why}`]);
}

export function deviceUnread(name: string, reason?: string): Condition {
  const why = reason ? `: ${reason}` : "";
  return ofDevice(name, [
    "unread",
    `${name} answers, but gives no good value${why}`,
    `${name} 응답은 있으나 정상 값 없음${why}`,
  ]);
}

/** Its source is not the tag, or it would set off the actions that are meant for the tag's own alarms. */
export function alarmUnread(tag: string, reason: string): Condition {
  return {
    source: UNREAD_PREFIX + tag,
    kind: "unread",
    priority: "high",
    message: `${tag} has no good value, so its alarm cannot sound: ${reason}`,
    messageKo: `${tag} 값을 읽지 못해 경보 감시 불가: ${reason}`,
  };
}

export function busLost(bus: string, detail = ""): Condition {
  const [message, messageKo] = [`No device answers on ${bus}${detail}`, `${bus} 회선의 모든 장치 통신 두절${detail}`];
  return { source: `bus.${busName(bus)}`, kind: "lost", priority: "high", message, messageKo };
}

export function plcFault(name: string): Condition {
  return ofDevice(name, ["fault", `${name} reports a fault`, `${name} PLC 이상`]);
}

export function plcStopped(name: string, mode?: string): Condition {
  const [en, ko] = mode === undefined ? ["", ""] : [` (mode: ${mode})`, ` (모드: ${mode})`];
  return ofDevice(name, ["stopped", `${name} is not running its program${en}`, `${name} PLC 정지${ko}`]);
}

export function watchdogFrozen(name: string, { tag, reason }: { tag: string; reason?: string }): Condition {
  return ofDevice(name, [
    "watchdog",
    `${name}: ${reason ?? "the watchdog stands still"}`,
    `${name} 워치독 ${tag} 값이 변하지 않습니다 (PLC 프로그램 정지 가능성)`,
  ]);
}

function ofDevice(name: string, [kind, message, messageKo]: [string, string, string]): Condition {
  return { source: DEVICE_PREFIX + name, kind, priority: "high", message, messageKo };
}
