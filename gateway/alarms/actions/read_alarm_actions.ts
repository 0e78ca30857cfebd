import type { Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { suggest } from "../../base/suggest.ts";
import { isMailAddress, type SmtpSettings } from "../../core/mail/mail.ts";
import { defineSection, type SectionContext } from "../../core/section.ts";
import { PRIORITIES } from "../../core/tags/alarm_settings.ts";
import { fits } from "../../core/tags/name_pattern.ts";
import { renamedSource } from "../../core/tags/rename.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import {
  choice,
  deferred,
  duration,
  entriesOf,
  integer,
  isProblem,
  list,
  mapping,
  named,
  quoted,
  readKeys,
  required,
  scalar,
  text,
  type Values,
} from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { guarded, marked } from "../../formats/config/marks.ts";
import { checkName } from "../../formats/config/names.ts";
import type { SiteFolder } from "../../formats/config/site_folder.ts";
import type { ActionConfig, ActionsSite, Target } from "./action.ts";
import { say } from "./messages.ts";

const DEFAULT_REPEAT_MS = 15 * 60_000;
const PORTS = { none: 25, starttls: 587, tls: 465 };
const TARGETS = ["tag", "webhook", "email"] as const;
/** Sources that are no tags of a device, and so cannot be checked here. */
const OTHER_SOURCES =
  /^(\*|(sync|pair)$|(system|derived|device|broker|ring|bus|switch|node|cable|port|path|line|schedule)\.)|\.relay\d/;

const address = (description: Message) =>
  scalar(
    { description, type: "string" },
    (text) => isMailAddress(text) ? text : { problem: say.notAddress },
  );

function parseUrl(text: string): string | Problem {
  const url = URL.parse(text);
  return url && /^https?:$/.test(url.protocol) ? url.href : { problem: say.notUrl };
}

const SMTP_FIELDS = {
  host: required(text(say.hostHelp), "mail.example.com"),
  port: integer(say.portHelp, { min: 1, max: 65_535 }),
  security: choice(say.securityHelp, ["none", "starttls", "tls"] as const),
  from: required(address(say.fromHelp), "twinline@example.com"),
  user: text(say.userHelp),
  password_env: guarded(text(say.passwordEnvHelp), "locked", [
    "host",
    "port",
    "security",
    "user",
  ]),
  ca_file: guarded(text(say.caFileHelp), "file"),
};

const ACTION_FIELDS = {
  tag: marked(text(say.tagHelp), {
    namesTags: renamedSource,
  }),
  until: choice(say.untilHelp, ["acknowledged", "returned"] as const),
  webhook: guarded(
    scalar({ description: say.webhookHelp, type: "string" }, parseUrl),
    "hidden",
  ),
  email: list(say.emailHelp, address(say.addressHelp)),
  language: choice(say.languageHelp, ["en", "ko"] as const),
  priority: choice(say.priorityHelp, PRIORITIES),
  sources: list(
    say.sourcesHelp,
    marked(text(say.sourceHelp), { namesTags: renamedSource }),
  ),
  kinds: list(say.kindsHelp, text(say.kindHelp)),
  repeat: duration(say.repeatHelp, {
    minMs: 1000,
    maxMs: 7 * 86_400_000,
    words: { never: 0 },
  }),
};

const ALARMS_FIELDS = {
  smtp: deferred(mapping(say.smtpHelp, SMTP_FIELDS)),
  actions: named(
    say.actionsHelp,
    mapping(say.actionHelp, ACTION_FIELDS),
    { mayBeEmpty: true },
  ),
};

/** The key `alarms`. */
export const ACTIONS_SECTION = defineSection({
  fields: { alarms: mapping(say.alarmsHelp, ALARMS_FIELDS) },
  read: ({ alarms }, context): ActionsSite => {
    const smtp = alarms?.smtp && readSmtp(alarms.smtp, context.folder);
    return alarms ? { alarmActions: readActions({ ...alarms, smtp }, context), ...smtp && { smtp } } : {};
  },
});

function readActions(
  { actions, smtp }: { actions?: Item; smtp?: SmtpSettings },
  { site: { devices }, unpolled }: SectionContext,
): ActionConfig[] {
  const tags = devices.flatMap((device) => device.tags);
  const drivenBy = new Map<string, string>();
  return entriesOf(actions).flatMap((action) => {
    checkName(action);
    const values = readKeys(action, ACTION_FIELDS);
    const { priority = "low", sources, kinds, repeat = DEFAULT_REPEAT_MS, tag } = values;
    for (const source of sources ?? []) {
      if (OTHER_SOURCES.test(source) || tags.some(({ name }) => fits(name, source))) continue;
      if (unpolled.some(({ key }) => fits(key, source.split(".")[0]!))) continue;
      action.failAt("sources", say.noTagFits({ source: quoted(source) }), "warning");
    }
    for (const key of ["sources", "kinds", "email"]) {
      const content = action.get(key)?.content;
      if (content === null || (Array.isArray(content) && content.length === 0)) {
        action.failAt(key, say.emptyList({ key }));
      }
    }
    if (tag !== undefined) {
      // A device whose plug-in failed has no tags to check against.
      const unchecked = devices.some(({ name, fault }) => fault && tag.startsWith(`${name}.`));
      const problem = drivenBy.has(tag)
        ? say.drivenTwice({ action: drivenBy.get(tag)!, tag })
        : !unchecked && hornProblem(tag, tags);
      if (problem) action.failAt("tag", problem);
      drivenBy.set(tag, action.key);
    }
    const target = readTarget(action, { values, smtp });
    return target ? [{ name: action.key, priority, sources, kinds, repeatMs: repeat, target }] : [];
  });
}

function readTarget(
  action: Item,
  { values, smtp }: { values: Values<typeof ACTION_FIELDS>; smtp?: SmtpSettings },
): Target | undefined {
  const { tag, until = "acknowledged", webhook, email, language = "en" } = values;
  if (TARGETS.filter((key) => action.get(key)).length !== 1) {
    return action.failKey(say.oneTarget);
  }
  for (const [key, owner] of [["until", "tag"], ["language", "email"]] as const) {
    if (action.get(key) && !action.get(owner)) {
      action.failAt(key, say.onlyWith({ key, owner }));
    }
  }
  if (tag !== undefined) return { type: "tag", tag, until };
  if (webhook) return { type: "webhook", url: webhook };
  if (!email) return undefined;
  if (smtp) return { type: "email", to: email, language, smtp };
  return action.failAt("email", say.noServer);
}

function hornProblem(name: string, tags: TagInfo[]): Message | undefined {
  const tag = tags.find((tag) => tag.name === name);
  if (!tag) {
    const writable = tags.filter((tag) => tag.writable).map((tag) => tag.name);
    return say.noTag({ tag: quoted(name), advice: writable.length ? suggest(name, writable) : say.addWritable });
  }
  if (!tag.writable) return say.notWritable({ tag: name });
  if (tag.type === "string" || tag.min! > 0 || tag.max! < 1) return say.notSwitchable({ tag: name });
}

function readSmtp(item: Item, folder: SiteFolder): SmtpSettings {
  const { host, from, user, password_env, ca_file, ...values } = readKeys(item, SMTP_FIELDS);
  const security = values.security ?? (values.port === PORTS.tls ? "tls" : user ? "starttls" : "none");
  if (!user !== !password_env) item.failKey(say.userAndPassword);
  const file = ca_file === undefined ? undefined : folder.certificates(ca_file);
  const ca = isProblem(file) ? item.failAt("ca_file", file.problem) : file;
  return {
    host: host!,
    port: values.port ?? PORTS[security],
    security,
    from: from!,
    user,
    passwordEnv: password_env,
    ca,
  };
}
