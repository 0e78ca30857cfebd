import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { formatEndpoint, parseEndpoint } from "../../core/line/line_url.ts";
import { defineSection, mayFit, type SectionContext } from "../../core/section.ts";
import { renamedSource } from "../../core/tags/rename.ts";
import {
  choice,
  duration,
  type Field,
  integer,
  isProblem,
  list,
  mapping,
  quoted,
  required,
  scalar,
  text,
  type Values,
} from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { guarded, marked } from "../../formats/config/marks.ts";
import type { SiteFolder } from "../../formats/config/site_folder.ts";
import { isTopicId } from "../../formats/sparkplug/topics.ts";
import type { Broker, MqttConfig, MqttSite } from "./config.ts";
import type { Credentials } from "./connection.ts";
import { say } from "./messages.ts";
import { ORDER_KINDS } from "./payloads.ts";

/** Reads `mqtt://HOST:PORT` or `mqtts://HOST:PORT`, where the port may be left out. */
export function parseBroker(url: string): Broker | Problem {
  const [, scheme, address = ""] = /^(mqtts?):\/\/([^/?]+)\/?$/i.exec(url) ?? [];
  if (!scheme) return { problem: say.notABroker };
  if (address.includes("@")) return { problem: say.holdsSignIn };
  const tls = scheme.toLowerCase() === "mqtts";
  const endpoint = parseEndpoint(/:\d+$/.test(address) ? address : `${address}:${tls ? 8883 : 1883}`);
  return isProblem(endpoint)
    ? endpoint
    : { ...endpoint, tls, url: `${scheme.toLowerCase()}://${formatEndpoint(endpoint)}` };
}

/** One level of a topic. */
export function topicId(description: Message): Field<string> {
  const problem = say.notTopicId;
  return scalar<string>({ description, type: "string" }, (text) => isTopicId(text) ? text : { problem });
}

export const BROKER = scalar({ description: say.brokerHelp, type: "string" }, parseBroker);
const PATTERN = marked(text(say.patternHelp), { namesTags: renamedSource });

/** The keys that say how to connect to a broker. */
export const SIGN_IN_FIELDS = {
  keep_alive: duration(say.keepAliveHelp, {
    minMs: 1000,
    maxMs: 600_000,
  }),
  user: text(say.userHelp),
  password_file: guarded(text(say.passwordFileHelp), "file", ["url", "user", "ca_file"]),
  password_env: guarded(text(say.passwordEnvHelp), "locked", [
    "url",
    "user",
    "ca_file",
  ]),
  ca_file: text(say.caHelp),
  cert_file: text(say.certHelp),
  key_file: guarded(text(say.keyHelp), "file", ["url", "cert_file", "ca_file"]),
};

const FIELDS = {
  url: required(list(say.urlHelp, BROKER), "mqtt://192.0.2.50:1883"),
  format: choice(say.formatHelp, ["json", "sparkplug"] as const),
  client_id: text(say.clientIdHelp),
  ...SIGN_IN_FIELDS,
  tags: list(say.tagsHelp, PATTERN),
  except: list(say.exceptHelp, PATTERN),
  backlog_rate: integer(say.backlogRateHelp, { min: 10, max: 1_000_000 }),
  allow: guarded(list(say.allowHelp, choice(say.orderKindHelp, ORDER_KINDS)), "locked", [
    "url",
    "ca_file",
  ]),
  order_age: duration(say.orderAgeHelp, { minMs: 1000, maxMs: 600_000 }),
  group: topicId(say.groupHelp),
  node: topicId(say.nodeHelp),
  primary_host: topicId(say.primaryHostHelp),
};

/** The key `mqtt`. */
export const MQTT_SECTION = defineSection({
  fields: { mqtt: mapping(say.sectionHelp, FIELDS) },
  read: ({ mqtt }, context): MqttSite => mqtt ? { mqtt: readMqtt(mqtt, context) } : {},
});

function readMqtt(values: Values<typeof FIELDS>, context: SectionContext): MqttConfig {
  const { root, site: { name: site, history }, unpolled, folder } = context;
  const item = root.get("mqtt")!;
  const { url: brokers = [], format = "json", tags = ["*"], except = [] } = values;
  checkTogether(item, format);
  const known = context.tags();
  for (const [key, patterns] of [["tags", values.tags], ["except", except]] as const) {
    for (const pattern of patterns ?? []) {
      if (mayFit(pattern, { known, unpolled })) continue;
      item.failAt(key, say.noTagFits({ pattern: quoted(pattern) }), "warning");
    }
  }
  if (!history) item.failKey(say.noBacklog, "warning");
  return {
    brokers,
    format,
    clientId: values.client_id ?? `twinline-${site}`,
    ...readSignIn(item, { values, brokers, folder }),
    tags,
    except,
    backlogRate: values.backlog_rate ?? 25_000,
    allow: values.allow ?? [],
    orderAgeMs: values.order_age ?? 10_000,
    group: values.group ?? "twinline",
    node: values.node ?? site,
    primaryHost: values.primary_host,
  };
}

/** Resolves the keys of {@link SIGN_IN_FIELDS}, and reports those that lack another. */
export function readSignIn(
  item: Item,
  { values, brokers, folder }: { values: Values<typeof SIGN_IN_FIELDS>; brokers: Broker[]; folder: SiteFolder },
): Credentials & Pick<MqttConfig, "keepAliveMs"> {
  const refuse = refuser(item);
  if (!item.get("user")) refuse(["password_file", "password_env"], say.needsUser);
  if (item.get("password_file")) refuse(["password_env"], say.twoPasswords);
  if (!item.get("key_file")) refuse(["cert_file"], say.needsKey);
  if (!item.get("cert_file")) refuse(["key_file"], say.needsCertificate);
  if (brokers.some(({ tls }) => !tls)) {
    refuse(["ca_file", "cert_file"], say.forTls);
  }
  const pathOf = (key: "password_file" | "cert_file" | "key_file"): string | undefined => {
    const path = values[key] && resolve(folder.pathOf(values[key]));
    if (path && !existsSync(path)) item.failAt(key, say.noFile({ path }), "warning");
    return path;
  };
  const ca = values.ca_file === undefined ? undefined : folder.certificates(values.ca_file);
  return {
    // The protocol counts whole seconds.
    keepAliveMs: Math.ceil((values.keep_alive ?? 10_000) / 1000) * 1000,
    user: values.user,
    passwordEnv: values.password_env,
    passwordFile: pathOf("password_file"),
    certFile: pathOf("cert_file"),
    keyFile: pathOf("key_file"),
    ca: isProblem(ca) ? item.failAt("ca_file", ca.problem) : ca,
  };
}

function refuser(item: Item): (keys: string[], problem: (args: { key: string }) => Message) => void {
  return (keys, problem) => keys.forEach((key) => item.get(key) && item.failAt(key, problem({ key })));
}

/** Reports keys that are empty, or that would do nothing. */
function checkTogether(item: Item, format: MqttConfig["format"]): void {
  const refuse = refuser(item);
  for (const key of ["url", "tags"]) {
    const content = item.get(key)?.content;
    if (content === null || (Array.isArray(content) && content.length === 0)) {
      refuse([key], say.empty);
    }
  }
  if (format !== "sparkplug") refuse(["group", "node", "primary_host"], say.forSparkplug);
}
