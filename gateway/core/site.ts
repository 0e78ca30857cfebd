import type { Retention } from "../../data/store.ts";
import type { DeviceConfig, PluginFile, TemplateConfig } from "./devices/config.ts";

/** The part of a checked site that every feature may read. It is plain data, so it crosses threads and can be compared. */
export interface CoreSite {
  name: string;
  timezone: string;
  /** Every write and command is blocked. */
  readOnly?: true;
  /** Nothing when history is off. */
  history?: Retention;
  plugins: PluginFile[];
  /** Those that are polled. */
  devices: DeviceConfig[];
  templates: TemplateConfig[];
}
