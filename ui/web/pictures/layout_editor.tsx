import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Item } from "../../../gateway/control_room/pictures/picture.ts";
import type { PictureView } from "../../server/routes/pictures.ts";
import type { TagView } from "../../server/shapes.ts";
import { useReadings } from "../core/feed.ts";
import { Board, placeOf } from "./board.tsx";
import { followDrag, type Point } from "./drag.ts";
import { faceOf } from "./face.tsx";
import { ItemForm } from "./item_form.tsx";
import { type Offer, Palette } from "./palette.tsx";

/** Places are kept to a two-hundredth of the image, which lets a hand line items up. */
const GRID = 200;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

interface Props {
  picture: PictureView;
  items: Item[];
  onItems(change: (items: Item[]) => Item[]): void;
}

/** The picture beside the palette: items are added, moved and set here, and no button sends anything. */
export function LayoutEditor({ picture, items, onItems }: Props): VNode {
  const sheet = useRef<HTMLDivElement>(null);
  const added = useRef<TagView[]>([]).current;
  const [chosenId, choose] = useState<string>();
  const tags = new Map([...added, ...picture.tags].map((tag) => [tag.name, tag]));
  const readings = useReadings(items.flatMap(({ tag }) => tag ?? []));
  const chosen = items.find(({ id }) => id === chosenId);
  useEffect(() => sheet.current?.querySelector<HTMLElement>("[aria-current]")?.focus(), [chosenId]);

  const change = (id: string, changes: Partial<Item>): void =>
    onItems((items) => items.map((item) => item.id === id ? { ...item, ...changes } as Item : item));
  const remove = (id: string): void => onItems((items) => items.filter((item) => item.id !== id));
  const shareOf = ({ x, y }: Point): Point => {
    const { left, top, width, height } = sheet.current!.getBoundingClientRect();
    return { x: (x - left) / width, y: (y - top) / height };
  };
  const add = ({ item, tag }: Offer, at?: Point): void => {
    const place = at ? shareOf(at) : item;
    if (Math.min(place.x, place.y) < 0 || Math.max(place.x, place.y) > 1) return;
    const id = crypto.getRandomValues(new Uint32Array(1))[0]!.toString(36);
    if (tag) added.push(tag);
    onItems((items) => [...items, { ...item, ...snapped(place), id }]);
    // After a drop the palette stays, for the next one; but a button needs its value first.
    if (!at || item.kind === "write") choose(id);
  };
  const grab = (event: PointerEvent, { id, x, y }: Item): void => {
    const from = shareOf({ x: event.clientX, y: event.clientY });
    followDrag(event, {
      onMove(point) {
        const to = shareOf(point);
        change(id, snapped({ x: x + to.x - from.x, y: y + to.y - from.y }));
      },
    });
  };
  const key = (event: KeyboardEvent, { id, x, y }: Item): void => {
    const arrow = ARROWS[event.key];
    const step = (event.shiftKey ? 10 : 1) / GRID;
    if (arrow) change(id, snapped({ x: x + arrow[0] * step, y: y + arrow[1] * step }));
    else if (event.key === "Delete") remove(id);
    else if (event.key === "Escape") choose(undefined);
    else return;
    event.preventDefault();
  };
  return (
    <div class="editor">
      <Board picture={picture} sheet={sheet}>
        {items.map((item) => (
          <button
            key={item.id}
            type="button"
            {...faceOf(item, { tag: tags.get(item.tag ?? ""), reading: readings.get(item.tag ?? "") })}
            style={placeOf(item)}
            aria-current={item === chosen || undefined}
            onPointerDown={(event) => grab(event, item)}
            onKeyDown={(event) => key(event, item)}
            onClick={() => choose(item.id)}
          />
        ))}
      </Board>
      <Palette hidden={chosen !== undefined} onAdd={add} />
      {chosen && (
        <ItemForm
          key={chosen.id}
          item={chosen}
          tag={tags.get(chosen.tag ?? "")}
          onChange={(changes) => change(chosen.id, changes)}
          onRemove={() => remove(chosen.id)}
          onClose={() => choose(undefined)}
        />
      )}
    </div>
  );
}

function snapped({ x, y }: Point): Point {
  const snap = (share: number): number => Math.round(Math.min(Math.max(share, 0), 1) * GRID) / GRID;
  return { x: snap(x), y: snap(y) };
}
