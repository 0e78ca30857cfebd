import { DAY_MS } from "../../../data/history/layout.ts";
import type { RelayQuery, RelayView } from "./api.ts";
import type { Layout, Position } from "./layout.ts";

type Key = number | string | undefined;

const KEYS: Record<NonNullable<RelayQuery["sort"]>, (relay: RelayView, index: number) => Key> = {
  place: (_, index) => index,
  due: ({ wear }) => wear.due,
  used: ({ wear }) => wear.used,
  operations: ({ operations }) => operations,
  name: ({ entry }) => entry.name,
  model: ({ rated }) => rated.model,
  fitted: ({ rated }) => rated.fitted,
};

/** The relays that a query asks for. Those with no value to sort by come last, either way. */
export function listRelays(
  { text = "", cabinet, dueDays, sort = "place", descending }: RelayQuery,
  { layout, today, view }: { layout: Layout; today: string; view(position: Position): RelayView },
): RelayView[] {
  const words = text.normalize().toLowerCase().split(/\s+/).filter((word) => word);
  const matches = (position: Position): boolean => {
    const { entry: { name, switches }, rated: { model } } = position;
    const homes = [layout.cabinets.get(position.cabinet)!, layout.boards.get(position.board)!];
    const all = [position.id, position.cabinet, name, model, switches, ...homes.map(({ entry }) => entry.name)];
    const searched = all.join(" ").toLowerCase();
    return words.every((word) => searched.includes(word));
  };
  const lastMs = Date.parse(today) + (dueDays ?? 0) * DAY_MS;
  const isDue = ({ wear: { state, due } }: RelayView): boolean =>
    state === "due" || state === "soon" || (due !== undefined && Date.parse(due) <= lastMs);
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a: Key, b: Key): number => {
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return (typeof a === "string" ? collator.compare(a, String(b)) : a - Number(b)) * (descending ? -1 : 1);
  };
  return [...layout.positions.values()]
    .filter((position) => (cabinet === undefined || position.cabinet === cabinet) && matches(position))
    .map(view)
    .filter((relay) => dueDays === undefined || isDue(relay))
    .map((relay, index) => ({ relay, key: KEYS[sort](relay, index) }))
    .sort((a, b) => compare(a.key, b.key))
    .map(({ relay }) => relay);
}
