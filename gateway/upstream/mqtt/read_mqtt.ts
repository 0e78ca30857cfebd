import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Problem } from "../../../drivers/driver.ts";
import { formatEndpoint, parseEndpoint } from "../../core/line/line_url.ts";
import { defineSection, type SectionContext } from "../../core/section.ts";
import { fits } from "../../core/tags/name_pattern.ts";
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
import { ORDER_KINDS } from "./payloads.ts";

/** Reads `mqtt://HOST:PORT` or `mqtts://HOST:PORT`, where the port may be left out. */
export function parseBroker(url: string): Broker | Problem {
  const [, scheme, address = ""] = /^(mqtts?):\/\/([^/?]+)\/?$/i.exec(url) ?? [];
  if (!scheme) return { problem: "is not a broker's address (try mqtt://HOST:1883, or mqtts://HOST:8883 for TLS)" };
  if (address.includes("@")) return { problem: "holds a sign-in (give user, and password_file or password_env)" };
  const tls = scheme.toLowerCase() === "mqtts";
  const endpoint = parseEndpoint(/:\d+$/.test(address) ? address : `${address}:${tls ? 8883 : 1883}`);
  return isProblem(endpoint)
    ? endpoint
    : { ...endpoint, tls, url: `${scheme.toLowerCase()}://${formatEndpoint(endpoint)}` };
}

/** One level of a topic. */
export function topicId(description: string): Field<string> {
  const problem = "cannot be part of a topic (give a name with no +, / or #)";
  return scalar({ description, type: "string" }, (text) => isTopicId(text) ? text : { problem });
}

export const BROKER = scalar({ description: "mqtt://HOST:PORT or mqtts://HOST:PORT", type: "string" }, parseBroker);
const PATTERN = marked(text("A full tag name, in which * stands for any text"), { namesTags: renamedSource });

/** The keys that say how to connect to a broker. */
export const SIGN_IN_FIELDS = {
  keep_alive: duration("A silent broker is given up after one and a half of these; 10s by default", {
    minMs: 1000,
    maxMs: 600_000,
  }),
  user: text("For a broker that asks for a sign-in"),
  password_file: guarded(text("The file that holds the user's password"), "file", ["url", "user", "ca_file"]),
  password_env: guarded(text("The environment variable that holds the user's password"), "locked", [
    "url",
    "user",
    "ca_file",
  ]),
  ca_file: text("The certificate of the authority that signed the broker's, in PEM"),
  cert_file: text("This gateway's certificate, in PEM"),
  key_file: guarded(text("Its private key, in PEM and with no passphrase"), "file", ["url", "cert_file", "ca_file"]),
};

const FIELDS = {
  url: required(list("The broker, or several to try in turn", BROKER), "mqtt://192.0.2.50:1883"),
  format: choice("json by default", ["json", "sparkplug"] as const),
  client_id: text("twinline-SITE by default"),
  ...SIGN_IN_FIELDS,
  tags: list("Only these tags are published; all by default", PATTERN),
  except: list("These tags are not published", PATTERN),
  backlog_rate: integer("Samples of the backlog that are sent a second; 25000 by default", { min: 10, max: 1_000_000 }),
  allow: guarded(list("What upstream may ask; nothing by default", choice("A kind of order", ORDER_KINDS)), "locked", [
    "url",
    "ca_file",
  ]),
  order_age: duration("An order older than this is refused; 10s by default", { minMs: 1000, maxMs: 600_000 }),
  group: topicId("Sparkplug's group id; twinline by default"),
  node: topicId("Sparkplug's edge node id; the site's name by default"),
  primary_host: topicId("The Sparkplug host that must be online before anything is published"),
};

/** The key `mqtt`. */
export const MQTT_SECTION = defineSection({
  fields: { mqtt: mapping("Publishing to the plant's MQTT broker", FIELDS) },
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
      if (unpolled.some(({ key }) => fits(key, pattern.split(".")[0]!))) continue;
      if (/^(\*|system\.)/.test(pattern) || known.some(({ name }) => fits(name, pattern))) {
        continue;
      }
      item.failAt(key, `no tag fits ${quoted(pattern)} (try DEVICE.TAG or DEVICE.*)`, "warning");
    }
  }
  if (!history) {
    const message = "with history: false there is no backlog, and samples of a broker outage are never sent";
    item.failKey(`${message} (turn history on to keep them)`, "warning");
  }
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
  if (!item.get("user")) refuse(["password_file", "password_env"], "needs a user (add user: NAME)");
  if (item.get("password_file")) refuse(["password_env"], "and password_file both give the password (remove one)");
  if (!item.get("key_file")) refuse(["cert_file"], "needs its key (add key_file: key.pem)");
  if (!item.get("cert_file")) refuse(["key_file"], "needs its certificate (add cert_file: cert.pem)");
  if (brokers.some(({ tls }) => !tls)) {
    refuse(["ca_file", "cert_file"], "is for TLS (make each url start with mqtts://)");
  }
  const pathOf = (key: "password_file" | "cert_file" | "key_file"): string | undefined => {
    const path = values[key] && resolve(folder.pathOf(values[key]));
    if (path && !existsSync(path)) item.failAt(key, `there is no file ${path} (put it there)`, "warning");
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

function refuser(item: Item): (keys: string[], problem: string) => void {
  return (keys, problem) => keys.forEach((key) => item.get(key) && item.failAt(key, `${key} ${problem}`));
}

/** Reports keys that are empty, or that would do nothing. */
function checkTogether(item: Item, format: MqttConfig["format"]): void {
  const refuse = refuser(item);
  for (const key of ["url", "tags"]) {
    const content = item.get(key)?.content;
    if (content === null || (Array.isArray(content) && content.length === 0)) {
      refuse([key], "is empty (give one or more)");
    }
  }
  if (format !== "sparkplug") refuse(["group", "node", "primary_host"], "is for Sparkplug (add format: sparkplug)");
}
