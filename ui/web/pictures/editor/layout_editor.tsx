import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Item } from "../../../../gateway/control_room/pictures/picture.ts";
import type { PictureView } from "../../../server/routes/pictures.ts";
import { toggled } from "../../core/toggled.ts";
import { Board } from "../board.tsx";
import { BLANK, type Box, type Point, sharesOf, withBox } from "../canvas.ts";
import { Drawing, itemAt } from "../drawing.tsx";
import { isEquipment, tagOf, tagsOf } from "../items.ts";
import type { Catalogue } from "../use_catalogue.ts";
import { newId, squared } from "./arrange.ts";
import { addItem, type Bench, changeItem, snapped } from "./bench.ts";
import { ChoicePanel } from "./choice_panel.tsx";
import { ChosenFrames, grab } from "./gestures.tsx";
import { type Offer, Palette } from "./palette.tsx";
import { drawingTexts } from "./texts.ts";
import { Toolbar, USUAL_GRID } from "./toolbar.tsx";
import { useKeys } from "./use_keys.ts";
import { useTagViews } from "./use_tag_views.ts";
import { useUndo } from "./use_undo.ts";

/** The kinds of symbol that take a tag which is dropped on them. */
const NO_TAG = ["text", "frame", "link"];

interface Props {
  picture: PictureView;
  catalogue: Catalogue;
  items: Item[];
  onItems(items: Item[]): void;
}

/** The picture beside the palette: items are added, moved and set here, and no button sends anything. */
export function LayoutEditor({ picture, catalogue, items, onItems }: Props): VNode {
  const t = drawingTexts();
  const sheet = useRef<HTMLDivElement>(null);
  const [wantedIds, choose] = useState<readonly string[]>([]);
  const [grid, setGrid] = useState(USUAL_GRID);
  const [band, setBand] = useState<Box>();
  /** While a pipe is being laid: the points that were pressed, and the one under the mouse. */
  const [pipe, setPipe] = useState<{ points: Point[]; next?: Point }>();
  const [added, setAdded] = useState<string>();
  const tags = useTagViews(items.flatMap(tagsOf), picture.tags);
  const ids = wantedIds.every((id) => items.some((item) => item.id === id)) ? wantedIds : [];
  // The board says what the canvas is, as it is drawn.
  const canvas = useRef({ ...BLANK }).current;
  const bench: Bench = { ...useUndo(items, onItems), items, ids, canvas, grid, choose };
  useLayoutEffect(() => sheet.current?.querySelector<HTMLElement>(`[data-id="${added}"]`)?.focus(), [added]);

  const unitsAt = ({ x, y }: Point): Point => {
    const { left, top, width } = sheet.current!.getBoundingClientRect();
    return { x: (x - left) * canvas.width / width, y: (y - top) * canvas.width / width };
  };
  const pointOf = ({ clientX: x, clientY: y }: PointerEvent): Point => snapped(unitsAt({ x, y }), bench);
  const endPipe = (): void => {
    const [id, points] = [newId(), squared(pipe!.points).map((point) => sharesOf(point, canvas))];
    if (points.length > 1) addItem(bench, { id, kind: "pipe", points });
    if (points.length > 1) choose([id]);
    setPipe(undefined);
  };
  const add = ({ item, size }: Offer, dropped?: Point): void => {
    if (item.kind === "pipe") return setPipe({ points: [] });
    const at = snapped(dropped ? unitsAt(dropped) : { x: canvas.width / 2, y: canvas.height / 2 }, bench);
    if (at.x < 0 || at.y < 0 || at.x > canvas.width || at.y > canvas.height) return;
    const bound = dropped && boundTo(itemAt(document.elementFromPoint(dropped.x, dropped.y), items), item);
    if (bound) return changeItem(bench, bound);
    const [id, [x, y]] = [newId(), sharesOf(at, canvas)];
    const box = size && { ...size, x: at.x - size.width / 2, y: at.y - size.height / 2 };
    addItem(bench, box ? withBox({ ...item, id }, { box, canvas }) : { ...item, id, x, y });
    // After a drop the palette stays, for the next one; but a button needs its value first, and a symbol its tags.
    if (dropped && item.kind !== "write" && !size) return;
    choose([id]);
    setAdded(id);
  };
  useKeys(bench, pipe ? { Enter: endPipe, Escape: () => setPipe(undefined) } : {});
  const handlers = {
    onPointerDown(event: PointerEvent): void {
      if (!pipe) return grab(event, { bench, unitsAt, onBand: setBand });
      const [point, last] = [pointOf(event), pipe.points.at(-1)];
      if (point.x === last?.x && point.y === last.y) endPipe();
      else setPipe({ points: [...pipe.points, point] });
    },
    onPointerMove: (event: PointerEvent) => pipe && setPipe({ ...pipe, next: pointOf(event) }),
    onKeyDown(event: KeyboardEvent): void {
      const item = !pipe && event.key === "Enter" && itemAt(event.target, items);
      if (item) choose(event.shiftKey ? toggled(ids, item.id) : [item.id]);
    },
  };
  const laid = pipe && squared([...pipe.points, ...pipe.next ? [pipe.next] : []]);
  return (
    <div class={pipe ? "editor laying" : "editor"}>
      <div class="stack">
        <Toolbar bench={bench} onGrid={setGrid} />
        <Board picture={picture} sheet={sheet} handlers={handlers} wide={false}>
          {(drawn) => (
            <>
              <div
                class="grid"
                hidden={grid === 1}
                style={{ backgroundSize: `${200 * grid / drawn.width}% ${200 * grid / drawn.height}%` }}
              />
              <Drawing canvas={Object.assign(canvas, drawn)} {...{ items, tags, catalogue }} isUsable={() => true}>
                <ChosenFrames bench={bench} />
                {band && <rect class="chosen" {...band} />}
                {laid && <polyline class="laid" points={laid.map(({ x, y }) => `${x},${y}`).join(" ")} />}
                {pipe?.points.map(({ x, y }, index) => <circle key={index} class="handle" cx={x} cy={y} r={4} />)}
              </Drawing>
            </>
          )}
        </Board>
        <p class="muted small">{t.hint}</p>
      </div>
      <Palette hidden={ids.length > 0 || !!pipe} onAdd={add} />
      {pipe
        ? (
          <section class="panel stack side">
            <p>{t.pipeHint}</p>
            <button type="button" class="primary" onClick={endPipe}>{t.endPipe}</button>
          </section>
        )
        : ids.length > 0 && <ChoicePanel key={ids.join()} bench={bench} tags={tags} catalogue={catalogue} />}
    </div>
  );
}

/** A tag that is dropped on a symbol which still lacks one becomes its tag, and a button becomes its command. */
function boundTo(target: Item | undefined, dropped: Item): Item | undefined {
  if (!target || NO_TAG.includes(target.kind)) return undefined;
  if (dropped.kind === "write") {
    return isEquipment(target) && !target.start ? { ...target, start: dropped.tag } : undefined;
  }
  const takes = (dropped.kind === "value" || dropped.kind === "lamp") && !tagOf(target) && target.kind !== "command";
  return takes ? { ...target, tag: dropped.tag } as Item : undefined;
}
