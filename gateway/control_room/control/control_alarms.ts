/** The alarms of links, schedules and pulses that cannot deliver. */
import { joined, type Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { type Condition, type Conditions, Findings, type PossibleAlarms } from "../../alarms/api.ts";
import type { ControlSite, LinkConfig } from "./api.ts";
import type { Link } from "./link.ts";
import { say } from "./messages.ts";
import type { Pulses } from "./pulses.ts";
import type { Schedule } from "./schedule.ts";
import type { Trouble } from "./target.ts";

/** One failed write that the next puts right is no alarm. */
const PATIENCE_MS = 2000;
/** With more links to one device failing, they are one alarm. */
const MOST_OF_DEVICE = 5;

interface Running {
  links: Iterable<Link>;
  schedules: Iterable<Schedule>;
  pulses: Pulses;
  nowMs: number;
  /** For a while after a start or a takeover, a link has not found its trouble again. */
  isFresh(link: Link): boolean;
}

export function judge(conditions: Conditions, { links, schedules, pulses, nowMs, isFresh }: Running): void {
  const found = new Findings();
  const isDue = (trouble: Trouble | undefined): trouble is Trouble =>
    nowMs - (trouble?.sinceMs ?? nowMs) >= PATIENCE_MS;
  const failing = new Map<string, Link[]>();
  for (const link of links) {
    const { trouble, config } = link;
    if (isDue(trouble)) failing.getOrInsert(deviceOf(config), []).push(link);
    else if (trouble || isFresh(link)) {
      found.unknown({ source: `link.${config.name}`, kind: "undelivered" });
      found.unknown({ source: `device.${deviceOf(config)}`, kind: "links" });
    }
  }
  for (const [device, some] of failing) {
    const [{ config, trouble }, count] = [some[0]!, some.length];
    if (count > MOST_OF_DEVICE) found.holds(linksFail(device, { count, name: config.name, cause: trouble!.reason }));
    else for (const { config, trouble } of some) found.holds(linkFails(config, trouble!.reason));
  }
  const note = (trouble: Trouble | undefined, conditionOf: (cause?: Message) => Condition): void => {
    if (isDue(trouble)) found.holds(conditionOf(trouble.reason));
    else if (trouble) found.unknown(conditionOf());
  };
  for (const { config, trouble } of schedules) note(trouble, (cause) => scheduleFails(config.name, cause));
  for (const [tag, trouble] of pulses.overdue()) note(trouble, (cause) => pulseStays(tag, cause));
  found.report(conditions);
}

/** `pulses` are the tags that have `pulse`. */
export function possibleAlarms({ control }: ControlSite, pulses: string[]): PossibleAlarms {
  const makers = new Map([
    ...control?.links.map((link) => [`link.${link.name}`, () => linkFails(link)] as const) ?? [],
    ...control?.schedules.map(({ name }) => [`schedule.${name}`, () => scheduleFails(name)] as const) ?? [],
    ...pulses.map((tag) => [tag, () => pulseStays(tag)] as const),
  ]);
  return { sources: () => makers.keys(), conditionsOf: (source) => makers.has(source) ? [makers.get(source)!()] : [] };
}

function deviceOf({ to }: LinkConfig): string {
  return to.split(".")[0]!;
}

function linkFails({ name, to }: LinkConfig, cause?: Message): Condition {
  return condition(`link.${name}`, { kind: "undelivered", message: say.linkFails({ name, tag: to }), cause });
}

function linksFail(device: string, { cause, ...named }: { count: number; name: string; cause: Message }): Condition {
  return condition(`device.${device}`, { kind: "links", message: say.linksFail({ device, ...named }), cause });
}

function scheduleFails(name: string, cause?: Message): Condition {
  return condition(`schedule.${name}`, { kind: "undelivered", message: say.scheduleFails({ name }), cause });
}

function pulseStays(tag: string, cause?: Message): Condition {
  return condition(tag, { kind: "pulse", message: say.pulseStays({ tag }), cause });
}

function condition(
  source: string,
  { kind, message, cause }: { kind: string; message: Message; cause?: Message },
): Condition {
  return { source, kind, priority: "high", ...worded("message", cause ? joined([message, cause], ": ") : message) };
}
