/** A polled device, once its entry in the site file is checked and resolved. */

import type { Limits, OptionValues } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import type { LineConfig } from "../line/line_url.ts";
import type { TagConfig } from "../tags/tag_config.ts";

/** Slower blocks are kept short enough to fit between the scans of a bus's fastest tags. */
export interface BlockBudget {
  fastestMs: number;
  slackMs: number;
}

/** One of a device's two lines. */
export type Side = "a" | "b";

/** A device's second line, and how the two are used. */
export interface DualConfig {
  b: LineConfig;
  mode: "standby" | "parallel";
  sameBus: boolean;
  probeMs: number;
  rearmMs: number;
  failback: boolean;
}

export interface DeviceConfig {
  name: string;
  driver: string;
  options: OptionValues;
  template?: string;
  description?: string;
  /** Its only line, or line A. */
  line: LineConfig;
  dual?: DualConfig;
  /** The standby of a pair leaves it alone, even on a tcp line. */
  standbyProbe?: false;
  /** 0 is as fast as the line allows. */
  scanMs: number;
  timeoutMs: number;
  retries: number;
  backoff: boolean;
  staleAfterMs?: number;
  /** A tag, by its full name, that must keep changing. */
  watchdog?: { tag: string; withinMs: number };
  /** A tag, by its full name, that the gateway keeps changing. */
  heartbeat?: { tag: string; everyMs: number };
  tags: TagConfig[];
  /** Of each area that a tag is in. */
  limits: Record<string, Limits>;
  budget?: BlockBudget;
  /** Why the device cannot be polled at all: its plug-in failed. */
  fault?: Message;
}

/** A plug-in's module: `url` changes with its content. */
export interface PluginFile {
  path: string;
  url: string;
}

/** A template and the devices that use it. */
export interface TemplateConfig {
  name: string;
  description?: string;
  /** Without the device's name, and with each `count` spelt out. */
  tags: string[];
  devices: string[];
}
