/** The site's `mqtt`, resolved. */
import type { Endpoint } from "../../core/line/line_url.ts";
import { fits } from "../../core/tags/name_pattern.ts";
import type { OrderKind } from "./payloads.ts";

export interface Broker extends Endpoint {
  url: string;
  tls: boolean;
}

export interface MqttConfig {
  /** Tried in turn, one at a time. */
  brokers: Broker[];
  format: "json" | "sparkplug";
  clientId: string;
  keepAliveMs: number;
  user?: string;
  passwordEnv?: string;
  /** Secrets are read at each connection from these paths, and so never become part of a site version. */
  passwordFile?: string;
  certFile?: string;
  keyFile?: string;
  /** In PEM. */
  ca?: string;
  /** Patterns of full tag names. */
  tags: string[];
  except: string[];
  /** Samples a second. */
  backlogRate: number;
  allow: OrderKind[];
  /** How far an order's time may be from this node's. */
  orderAgeMs: number;
  group: string;
  node: string;
  primaryHost?: string;
}

/** Whether a tag is one that upstream sees. */
export function isChosen(name: string, { tags, except }: Pick<MqttConfig, "tags" | "except">): boolean {
  return tags.some((pattern) => fits(name, pattern)) && !except.some((pattern) => fits(name, pattern));
}

/** The first part of a tag's full name. */
export function deviceOf(tag: string): string {
  return tag.slice(0, tag.indexOf("."));
}

export interface MqttSite {
  mqtt?: MqttConfig;
}
