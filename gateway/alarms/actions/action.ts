/** What the kinds of alarm action share. */

import type { Message } from "../../../messages/message.ts";
import type { SmtpSettings } from "../../core/mail/mail.ts";
import { PRIORITIES, type Priority } from "../../core/tags/alarm_settings.ts";
import { fits } from "../../core/tags/name_pattern.ts";
import type { Alarm, Condition } from "../api.ts";

export type Target =
  | { type: "tag"; tag: string; until: "acknowledged" | "returned" }
  | { type: "webhook"; url: string }
  | { type: "email"; to: string[]; language: "en" | "ko"; smtp: SmtpSettings };

/** One entry of `alarms.actions`, resolved. */
export interface ActionConfig {
  name: string;
  /** The least urgent that it is for. */
  priority: Priority;
  /** Names, where `*` stands for any text. Nothing is all. */
  sources?: string[];
  kinds?: string[];
  /** 0 is never. */
  repeatMs: number;
  target: Target;
}

export interface ActionsSite {
  alarmActions?: ActionConfig[];
  /** Reports are mailed through it too. */
  smtp?: SmtpSettings;
}

/** One running action. */
export interface Action {
  /** These alarms of its own newly call for attention. */
  called(ids: readonly string[]): void;
  /** Does what is due. Called after every change of an alarm, and once a second. */
  step(): void;
  /** `removed` is set if the site no longer has it, as against the gateway stopping. */
  close(how: { removed: boolean }): void;
}

/** What one message tells. */
export interface Notice {
  /** These have been told before, and are still unacknowledged. */
  repeat: boolean;
  /** The most urgent first. */
  alarms: Alarm[];
  /** How many more there are than the message lists. */
  more: number;
}

/** Rejects unless the other end has taken the message. May give a problem that sending again would not mend. */
export type Deliver = (notice: Notice, signal: AbortSignal) => Promise<Message | void>;

const FIRST_RETRY_MS = 5000;
const LONGEST_RETRY_MS = 5 * 60_000;

/** How long to wait after so many failures in a row. */
export function retryMs(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), LONGEST_RETRY_MS);
}

/** The source of the alarm that says that an action fails. */
export function actionSource(name: string): string {
  return `system.action.${name}`;
}

/** Whether an action is for this alarm. It is never for its own failure. */
export function isFor(action: ActionConfig, { source, kind, priority }: Condition): boolean {
  return PRIORITIES.indexOf(priority) <= PRIORITIES.indexOf(action.priority) && source !== actionSource(action.name) &&
    (action.kinds?.includes(kind) ?? true) && (action.sources?.some((pattern) => fits(source, pattern)) ?? true);
}
