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
  links: ReadonlyMap<string, Link>;
  schedules: Iterable<Schedule>;
  pulses: Pulses;
  nowMs: number;
  /** For a while after a start or a takeover, a link has not found its trouble again. */
  isFresh(link: Link): boolean;
}

/** The two ways in which a link fails. Each is an alarm of its target's, to show on the pump, or one for many links. */
const LINK_FAULTS = [
  {
    kinds: { one: "link", many: "links" },
    troubleOf: ({ trouble, config }: Link) => trouble && { ...trouble, device: config.to.split(".")[0]! },
    one: ({ name, to }: LinkConfig) => say.linkFails({ name, tag: to }),
    many: say.linksFail,
  },
  {
    kinds: { one: "link_source", many: "link_sources" },
    troubleOf: ({ loss }: Link) => loss,
    one: ({ name, from, safe }: LinkConfig) =>
      (safe === undefined ? say.linkHolds : say.linkIsSafe)({ name, tag: from }),
    many: say.linksLose,
  },
];

export function judge(conditions: Conditions, { links, schedules, pulses, nowMs, isFresh }: Running): void {
  const found = new Findings();
  const isDue = (trouble: Trouble | undefined): boolean => nowMs - (trouble?.sinceMs ?? nowMs) >= PATIENCE_MS;
  for (const { kinds, troubleOf, one, many } of LINK_FAULTS) {
    const failing = new Map<string, { config: LinkConfig; cause: Message }[]>();
    for (const link of links.values()) {
      const [trouble, { config }] = [troubleOf(link), link];
      if (isDue(trouble)) failing.getOrInsert(trouble!.device, []).push({ config, cause: trouble!.reason });
      else if (trouble || isFresh(link)) {
        found.unknown({ source: config.to, kind: kinds.one });
        for (const tag of [config.from, config.to, trouble?.device ?? ""]) {
          found.unknown({ source: `device.${tag.split(".")[0]}`, kind: kinds.many });
        }
      }
    }
    for (const [device, some] of failing) {
      const [{ config: { name }, cause }, count] = [some[0]!, some.length];
      if (count > MOST_OF_DEVICE) {
        found.holds(condition(`device.${device}`, { kind: kinds.many, message: many({ device, count, name }), cause }));
      } else {
        for (const { config, cause } of some) {
          found.holds(condition(config.to, { kind: kinds.one, message: one(config), cause }));
        }
      }
    }
  }
  const note = (trouble: Trouble | undefined, conditionOf: (cause?: Message) => Condition): void => {
    if (isDue(trouble)) found.holds(conditionOf(trouble!.reason));
    else if (trouble) found.unknown(conditionOf());
  };
  for (const { config, trouble } of schedules) note(trouble, (cause) => scheduleFails(config.name, cause));
  for (const [tag, trouble] of pulses.overdue()) note(trouble, (cause) => pulseStays(tag, cause));
  found.report(conditions);
}

/** `pulses` are the tags that have `pulse`. */
export function possibleAlarms({ control }: ControlSite, pulses: string[]): PossibleAlarms {
  const makers = new Map<string, (() => Condition)[]>();
  const add = (source: string, make: () => Condition): void => void makers.getOrInsert(source, []).push(make);
  for (const link of control?.links ?? []) {
    for (const { kinds, one } of LINK_FAULTS) {
      add(link.to, () => condition(link.to, { kind: kinds.one, message: one(link) }));
    }
  }
  for (const { name } of control?.schedules ?? []) add(`schedule.${name}`, () => scheduleFails(name));
  for (const tag of pulses) add(tag, () => pulseStays(tag));
  return { sources: () => makers.keys(), conditionsOf: (source) => makers.get(source)?.map((make) => make()) ?? [] };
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
