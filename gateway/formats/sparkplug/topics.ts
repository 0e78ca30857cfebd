/** The topics of Sparkplug B. */

const NAMESPACE = "spBv1.0";
const KINDS = ["NBIRTH", "NDATA", "NDEATH", "NCMD", "DBIRTH", "DDATA", "DDEATH", "DCMD"] as const;

export interface Topic {
  group: string;
  kind: typeof KINDS[number];
  node: string;
  /** For the kinds that start with D. */
  device?: string;
}

/** With `+` for an id, it is a filter to subscribe to. */
export function formatTopic({ group, kind, node, device }: Topic): string {
  return `${NAMESPACE}/${group}/${kind}/${node}${device === undefined ? "" : `/${device}`}`;
}

/** Nothing for a topic that is not a node's or a device's. */
export function parseTopic(topic: string): Topic | undefined {
  const [namespace, group, named, node, device, ...more] = topic.split("/");
  const kind = KINDS.find((kind) => kind === named);
  if (namespace !== NAMESPACE || !group || !kind || !node || more.length > 0) return undefined;
  if (kind.startsWith("D")) return device ? { group, kind, node, device } : undefined;
  return device === undefined ? { group, kind, node } : undefined;
}

/** Where a host says whether it is online. */
export function stateTopic(host: string): string {
  return `${NAMESPACE}/STATE/${host}`;
}

/** Whether a text can name a group, a node, a device or a host. */
export function isTopicId(text: string): boolean {
  return /^[^+/#\p{Cc}]+$/u.test(text);
}
