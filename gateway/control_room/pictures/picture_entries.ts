/**
 * A picture in the journal. The first release reads every `picture` entry, and knows only images with up to 200 plain
 * items. Whatever is more is a `drawing` entry, which it passes over, beside a `picture` entry of the part that it
 * knows.
 */
import type { Fact, JournalEntry } from "../../../data/store.ts";
import type { Content, Item, Picture } from "./picture.ts";

export const PICTURE_KIND = "picture";
export const DRAWING_KIND = "drawing";

const PLAIN_KINDS: Item["kind"][] = ["value", "lamp", "write", "command"];
const MAX_PLAIN_ITEMS = 200;

function plainItems({ image, items }: Content): Item[] {
  return image ? items.filter(({ kind }) => PLAIN_KINDS.includes(kind)).slice(0, MAX_PLAIN_ITEMS) : [];
}

/** The last is the one that the audit shows. A picture that has been a drawing stays one. */
export function factsOf(
  content: Content,
  { key, user, wasDrawing }: { key: string; user: string; wasDrawing: boolean },
): Fact[] {
  const { name, image, items, stations, start } = content;
  const plain: Fact = { kind: PICTURE_KIND, key, data: { name, image, items: plainItems(content) }, state: "set" };
  const isPlain = !wasDrawing && image && !stations && !start && plainItems(content).length === items.length;
  if (isPlain) return [{ ...plain, user }];
  return [...image ? [plain] : [], { kind: DRAWING_KIND, key, user, data: content, state: "set" }];
}

/** From the latest entries of one key. Nothing once it is deleted, or if they are damaged. */
export function pictureOf(entries: readonly JournalEntry[]): Picture | undefined {
  if (entries.some(({ state }) => state === "final")) return undefined;
  const [plain, drawing] = [PICTURE_KIND, DRAWING_KIND].map((kind) =>
    entries.find((it) => it.kind === kind && isWhole(it))
  );
  const latest = plain && plain.logical > (drawing?.logical ?? -1) ? plain : drawing;
  if (!latest) return undefined;
  const { key, logical, run, timeMs, user } = latest;
  const content = drawing && latest === plain
    ? joined(drawing.data as Content, plain.data as Content)
    : latest.data as Content;
  return { ...content, id: key, revision: `${logical}-${run}`, changed: new Date(timeMs).toISOString(), user };
}

/** The first release has changed its part since. */
function joined(drawing: Content, plain: Content): Content {
  const replaced = new Set([...plainItems(drawing), ...plain.items].map(({ id }) => id));
  return { ...drawing, ...plain, items: [...drawing.items.filter(({ id }) => !replaced.has(id)), ...plain.items] };
}

/** A damaged entry may be valid JSON of another shape. */
function isWhole({ kind, data }: JournalEntry): boolean {
  const { name, image, items } = Object(data) as Partial<Content>;
  return typeof name === "string" && Array.isArray(items) &&
    (typeof image?.hash === "string" || (kind === DRAWING_KIND && !image));
}
