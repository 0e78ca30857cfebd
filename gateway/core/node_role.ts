import type { SiteView } from "./views/views.ts";

/** What every feature may know of a node's place in its pair. A single node always leads. */
export interface NodeRole {
  /** Nothing on a single node. */
  readonly config: { nodes: readonly { name: string }[] } | undefined;
  /** Whether this node polls, judges alarms and acts on them: it is single or active. */
  readonly leading: boolean;
  /** Whether it holds the right to write at this instant. */
  mayWrite(): boolean;
  status(): { node: string; role: SiteView["role"]; peer?: { node: string; role: SiteView["role"]; heard: boolean } };
  /** The address that this node sends from to reach a host, where it has one of its own for that. */
  localAddress(host: string): string | undefined;
}
