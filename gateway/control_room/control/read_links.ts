import { kindOf } from "../../../drivers/data_types.ts";
import { abridged, inOrder } from "../../base/in_order.ts";
import { readKeys } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { checkName } from "../../formats/config/names.ts";
import { type DerivedConfig, sourcesOf } from "../derived/config.ts";
import type { LinkConfig } from "./api.ts";
import { LINK_FIELDS } from "./control_fields.ts";
import { say } from "./messages.ts";
import type { SiteTags } from "./site_tags.ts";

const MIN_INTERVAL_MS = 100;

/** Reads the entries of `links`, and claims their targets. */
export function readLinks(
  items: Item[],
  { tags, derived }: { tags: SiteTags; derived: DerivedConfig[] },
): LinkConfig[] {
  const links = new Map(items.flatMap((item) => {
    const link = readLink(item, tags);
    return link ? [[link, item] as const] : [];
  }));
  checkLoops(links, derived);
  return [...links.keys()];
}

function readLink(item: Item, tags: SiteTags): LinkConfig | undefined {
  checkName(item);
  const values = readKeys(item, LINK_FIELDS);
  const { on_bad, deadband = 0, min_interval: minIntervalMs = MIN_INTERVAL_MS, description } = values;
  const [from, to] = [values.from?.normalize(), values.to?.normalize()];
  const [unread, unwritten] = [
    from !== undefined && tags.sourceProblem(from),
    to !== undefined && tags.targetProblem(to),
  ];
  if (unread) item.failAt("from", unread);
  if (unwritten) return item.failAt("to", unwritten);
  if (from === undefined || to === undefined || on_bad === undefined) return undefined;
  tags.claim(to, say.theLink({ name: item.key }));
  const [source, target] = [tags.get(from), tags.get(to)];
  if (source && target && (source.type === "string") !== (target.type === "string")) {
    item.failAt("to", say.otherKind({ from, to }));
  }
  if (deadband < 0) item.failAt("deadband", say.negativeDeadband);
  else if (deadband > 0 && [source, target].some((tag) => tag && (kindOf(tag.type) !== "number" || tag.states))) {
    item.failAt("deadband", say.needlessDeadband);
  }
  const safe = on_bad.toLowerCase() === "hold" ? { value: undefined } : tags.valueFor(to, on_bad);
  if ("problem" in safe) return item.failAt("on_bad", say.badSafeValue({ cause: safe.problem }));
  return { name: item.key, description, from, to, twins: tags.twinsOf(to), safe: safe.value, deadband, minIntervalMs };
}

/** A value may not come back to where it began, by links and expressions. */
function checkLoops(links: Map<LinkConfig, Item>, derived: DerivedConfig[]): void {
  const sources = new Map(
    derived.flatMap(({ rule, tags }) => tags.map(({ name }) => [name, sourcesOf(rule)] as const)),
  );
  const itemOf = new Map(links.entries().map(([{ to }, item]) => [to, item]));
  for (const { from, to } of links.keys()) sources.set(to, [from]);
  inOrder(itemOf.keys(), {
    sourcesOf: (tag) => sources.get(tag) ?? [],
    nodeOf: (name) => name,
    onCircle(circle, first) {
      const tags = [first, ...circle.toReversed()];
      tags.map((tag) => itemOf.get(tag)).find(Boolean)?.failAt("from", say.loop({ loop: abridged(tags).join(" -> ") }));
    },
  });
}
