/** The tags and devices that items name, and how one picture serves several stations. */
import type { Content, Item, Link } from "./picture.ts";

const NAMING = ["tag", "start", "stop", "device"] as const;

/** What any item may name. */
type Names = Partial<Record<typeof NAMING[number] | "label" | "labelKo", string>> & { tags?: string[] };

export function tagsOf(item: Item): string[] {
  const { tag, start, stop, tags = [] } = item as Names;
  return [tag, start, stop, ...tags].filter((name) => name !== undefined);
}

/** The same item on other tags and devices. */
export function withNames(item: Item, nameOf: (name: string) => string): Item {
  const names = { ...item } as Names;
  for (const key of NAMING) if (names[key]) names[key] = nameOf(names[key]);
  if (names.tags) names.tags = names.tags.map(nameOf);
  return names as Item;
}

/** A tag's device, or the one whose template derives it. */
export function deviceOf(tag: string): string {
  return tag.replace(/^derived\.(?=[^.]+\.)/, "").split(".")[0]!;
}

/** Those whose tags or commands the items name. */
export function devicesNamed(items: readonly Item[]): Set<string> {
  return new Set(
    items.flatMap((item) => [...tagsOf(item).map(deviceOf), ...item.kind === "command" ? [item.device] : []]),
  );
}

/** The stations among {@link devicesNamed}. There is at most one: that for which the picture is drawn. */
export function stationsNamed({ items, stations = [] }: Pick<Content, "items" | "stations">): string[] {
  const named = devicesNamed(items);
  return stations.filter((station) => named.has(station));
}

/** The same item for another station. */
export function movedTo(item: Item, { from, to }: { from?: string; to: string }): Item {
  return withNames(
    item,
    (text) => text.replace(/^(derived\.)?([^.]+)/, (all, start = "", device) => device === from ? start + to : all),
  );
}

/** A picture's items as one of its stations shows them. */
export function itemsFor(
  content: Content,
  { name, description = name }: { name: string; description?: string },
): Item[] {
  const [drawnFor] = stationsNamed(content);
  const fill = (text: string): string =>
    text.replace(/\{(device|description)\}/g, (_, key) => key === "device" ? name : description);
  return content.items.map((item) => {
    const own = movedTo(item, { from: drawnFor, to: name }) as Names;
    for (const key of ["label", "labelKo"] as const) if (own[key]) own[key] = fill(own[key]);
    return own as Item;
  });
}

/** What marks the way to a picture with an alarm, beside its stations. */
export interface AlarmReach {
  /** Its tags, and their devices' own sources. */
  sources: string[];
  /** One that leads to the station on show names no device. */
  links: Pick<Link, "picture" | "device">[];
}

export function reachOf(content: Content): AlarmReach {
  const [drawnFor] = stationsNamed(content);
  const tags = content.items.flatMap(tagsOf).filter((tag) => deviceOf(tag) !== drawnFor);
  const links = content.items.filter((item) => item.kind === "link")
    .map(({ picture, device }) => ({ picture, device: device === drawnFor ? undefined : device }));
  return { sources: [...new Set([...tags, ...tags.map((tag) => `device.${deviceOf(tag)}`)])], links };
}
