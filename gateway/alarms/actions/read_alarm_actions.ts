import type { Problem } from "../../../drivers/driver.ts";
import { suggest } from "../../base/suggest.ts";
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
import type { ActionConfig, ActionsSite, SmtpSettings, Target } from "./action.ts";

const DEFAULT_REPEAT_MS = 15 * 60_000;
const PORTS = { none: 25, starttls: 587, tls: 465 };
const TARGETS = ["tag", "webhook", "email"] as const;
/** Sources that are no tags of a device, and so cannot be checked here. */
const OTHER_SOURCES =
  /^(\*|(sync|pair)$|(system|derived|device|broker|ring|bus|switch|node|cable|port|path|line)\.)|\.relay\d/;

const address = (description: string) =>
  scalar(
    { description, type: "string" },
    (text) =>
      /^[^\s\p{Cc}@<>(),;:"\\]+@[\p{L}\p{N}.-]+$/u.test(text)
        ? text
        : { problem: "is not one mail address (try duty@example.com, and a list for several)" },
  );

function parseUrl(text: string): string | Problem {
  const url = URL.parse(text);
  return url && /^https?:$/.test(url.protocol) ? url.href : { problem: "is not a web address (try http://HOST/PATH)" };
}

const SMTP_FIELDS = {
  host: required(text("The mail server's name or address"), "mail.example.com"),
  port: integer("25, 587 or 465 by default, by the security", { min: 1, max: 65_535 }),
  security: choice("starttls by default with a user, else none", ["none", "starttls", "tls"] as const),
  from: required(address("The sender"), "twinline@example.com"),
  user: text("For a server that asks for a sign-in"),
  password_env: guarded(text("The environment variable that holds the user's password"), "locked", [
    "host",
    "port",
    "security",
    "user",
  ]),
  ca_file: guarded(text("The certificate of the authority that signed the server's, in PEM"), "file"),
};

const ACTION_FIELDS = {
  tag: marked(text("A writable tag, such as a horn, that is on while an alarm calls for it"), {
    namesTags: renamedSource,
  }),
  until: choice("When the tag goes off; acknowledged by default", ["acknowledged", "returned"] as const),
  webhook: guarded(
    scalar({ description: "An address to post alarms to, as JSON", type: "string" }, parseUrl),
    "hidden",
  ),
  email: list("Who is sent mail", address("A mail address")),
  language: choice("Of the mail", ["en", "ko"] as const),
  priority: choice("Only alarms of this priority and above", PRIORITIES),
  sources: list(
    "Only alarms of these sources; * stands for any text",
    marked(text("A tag, or another source"), { namesTags: renamedSource }),
  ),
  kinds: list("Only alarms of these kinds", text("Such as high_high")),
  repeat: duration("How often to act again while an alarm is unacknowledged; 15m by default", {
    minMs: 1000,
    maxMs: 7 * 86_400_000,
    words: { never: 0 },
  }),
};

const ALARMS_FIELDS = {
  smtp: deferred(mapping("The plant's mail server", SMTP_FIELDS)),
  actions: named(
    "The actions, by name",
    mapping("One of tag, webhook and email, and which alarms it is for", ACTION_FIELDS),
    { mayBeEmpty: true },
  ),
};

/** The key `alarms`. */
export const ACTIONS_SECTION = defineSection({
  fields: { alarms: mapping("What alarms set off", ALARMS_FIELDS) },
  read: ({ alarms }, context): ActionsSite => alarms ? { alarmActions: readActions(alarms, context) } : {},
});

function readActions(
  values: Values<typeof ALARMS_FIELDS>,
  { site: { devices }, unpolled, folder }: SectionContext,
): ActionConfig[] {
  const smtp = values.smtp && readSmtp(values.smtp, folder);
  const tags = devices.flatMap((device) => device.tags);
  const drivenBy = new Map<string, string>();
  return entriesOf(values.actions).flatMap((action) => {
    checkName(action);
    const values = readKeys(action, ACTION_FIELDS);
    const { priority = "low", sources, kinds, repeat = DEFAULT_REPEAT_MS, tag } = values;
    for (const source of sources ?? []) {
      if (OTHER_SOURCES.test(source) || tags.some(({ name }) => fits(name, source))) continue;
      if (unpolled.some(({ key }) => fits(key, source.split(".")[0]!))) continue;
      action.failAt("sources", `no tag fits ${quoted(source)} (try DEVICE.TAG or DEVICE.*)`, "warning");
    }
    for (const key of ["sources", "kinds", "email"]) {
      const content = action.get(key)?.content;
      if (content === null || (Array.isArray(content) && content.length === 0)) {
        action.failAt(key, `${key} is empty (give one or more, or remove the key)`);
      }
    }
    if (tag !== undefined) {
      // A device whose plug-in failed has no tags to check against.
      const unchecked = devices.some(({ name, fault }) => fault && tag.startsWith(`${name}.`));
      const problem = drivenBy.has(tag)
        ? `the action ${drivenBy.get(tag)} drives ${tag} too (join them, with a list of sources)`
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
    return action.failKey("an action takes exactly one of tag, webhook and email (make an action for each)");
  }
  for (const [key, owner] of [["until", "tag"], ["language", "email"]] as const) {
    if (action.get(key) && !action.get(owner)) {
      action.failAt(key, `${key} is only for an action with ${owner} (remove it)`);
    }
  }
  if (tag !== undefined) return { type: "tag", tag, until };
  if (webhook) return { type: "webhook", url: webhook };
  if (!email) return undefined;
  if (smtp) return { type: "email", to: email, language, smtp };
  return action.failAt("email", "mail needs a server (add smtp: { host: HOST, from: ADDRESS } under alarms)");
}

function hornProblem(name: string, tags: TagInfo[]): string | undefined {
  const tag = tags.find((tag) => tag.name === name);
  if (!tag) {
    const writable = tags.filter((tag) => tag.writable).map((tag) => tag.name);
    return `there is no tag ${quoted(name)} (${writable.length ? suggest(name, writable) : "add a writable one"})`;
  }
  if (!tag.writable) return `${name} is not writable (add writable: true to it)`;
  if (tag.type === "string" || tag.min! > 0 || tag.max! < 1) return `${name} cannot hold 0 and 1 (choose a bit)`;
}

function readSmtp(item: Item, folder: SiteFolder): SmtpSettings {
  const { host, from, user, password_env, ca_file, ...values } = readKeys(item, SMTP_FIELDS);
  const security = values.security ?? (values.port === PORTS.tls ? "tls" : user ? "starttls" : "none");
  if (!user !== !password_env) item.failKey("user and password_env go together (add the other, or remove this one)");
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
