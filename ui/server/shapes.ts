/** The shapes that the HTTP API adds to the gateway's own views. The pages import these as types. */
import type { Quality } from "../../data/quality.ts";
import type { Json } from "../../data/store.ts";
import type { Role } from "../../gateway/access/api.ts";
import type { Levels } from "../../gateway/core/tags/alarm_settings.ts";
import type { Reading, TagInfo, Value } from "../../gateway/core/tags/tag.ts";
import type { TrafficEntry } from "../../gateway/core/views/views.ts";
import type { Worded } from "../../messages/worded.ts";
import type { AlarmEntry, AlarmNews } from "./alarm_shapes.ts";

export interface SessionView {
  user: { name: string; role: Role; hasPassword: boolean } | null;
  /** No user exists yet. */
  setup: boolean;
}

export interface TagView extends Omit<TagInfo, "warning">, Reading, Partial<Worded<"warning">> {
  /** For a scaled integer: the decimal places that show each of its steps. */
  decimals?: number;
  /** Those of its alarm. */
  limits?: Levels;
  /** Whether the `suppress_when` of its alarm holds, if it has one. */
  suppressed?: boolean;
}

/** One event of `/api/stream`. One with no tags is a heartbeat. */
export interface Batch {
  /** For a client that asked for alarms, when some have changed. */
  alarms?: AlarmNews;
  time: string;
  /** The site's revision. */
  revision: number;
  /** When each chosen tag was last confirmed by its source; sent once a second. */
  confirmed?: Record<string, string>;
  tags: Reading[];
}

/** One event of a line's traffic. One with no entries is a heartbeat. */
export interface TrafficBatch {
  entries: TrafficEntry[];
  /** Entries left out just before these, because the client did not keep up. */
  dropped: number;
}

export interface SampleView {
  time: string;
  value: Value | null;
  quality: Quality;
}

export interface HistoryView {
  tag: string;
  from: string;
  to: string;
  /** What the tag held at `from`. */
  before?: SampleView;
  samples: SampleView[];
}

export interface JournalView {
  /** Pass it as `before` for the entries that are older. */
  id: string;
  time: string;
  kind: string;
  key: string;
  user?: string;
  data: Json;
}

export interface TimelineEntry extends JournalView {
  /** For what happened to an alarm, and for a note on one. */
  alarm?: AlarmEntry;
  /** For a write, while the site has its tag. */
  tag?: Pick<TagInfo, "description" | "descriptionKo" | "unit" | "states">;
}

/** A simulated line of the demo, and the last thing that was done to it. */
export interface DemoLine {
  device: string;
  side: "a" | "b";
  action: "cut" | "damage" | "repair";
}

/** A node of `twinline demo --pair`. */
export interface DemoNode {
  node: string;
  running: boolean;
}
