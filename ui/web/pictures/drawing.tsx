import type { ComponentChildren, VNode } from "preact";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import type { BoxedSymbol, Item, Pipe } from "../../../gateway/control_room/pictures/picture.ts";
import type { TagView } from "../../server/shapes.ts";
import { alarmsOf, worstAlarm } from "../alarms/live.ts";
import { useReadings } from "../core/feed.ts";
import type { Size } from "./canvas.ts";
import { isPlain, type Known, tagOf, tagsOf } from "./items.ts";
import { faceOf, placeOf } from "./plain_face.tsx";
import { limitsNow, limitTags } from "./symbols/scale.ts";
import { SymbolView } from "./symbols/symbol.tsx";
import type { Catalogue } from "./use_catalogue.ts";

interface Props {
  items: readonly Item[];
  tags: ReadonlyMap<string, TagView | undefined>;
  canvas: Size;
  catalogue: Catalogue;
  /** The items of other layers show only while they have an alarm. */
  layer?: string;
  isUsable(item: Item): boolean;
  /** Drawn over the symbols, in the canvas's units. */
  children?: ComponentChildren;
}

/** A picture's items, live. Whoever holds it finds the one that was pressed with {@link itemAt}. */
export function Drawing({ items, tags, canvas, catalogue, layer, isUsable, children }: Props): VNode {
  const names = items.flatMap((item) => tagOf(item) ?? []);
  const readings = useReadings([...names, ...names.flatMap((name) => limitTags(tags.get(name)))]);
  const shown = items.map((item) => ({ item, alarm: alarmOf(item, catalogue) }))
    .filter(({ item, alarm }) => !layer || (item.layer ?? layer) === layer || alarm);
  const known = (item: Item): Known => ({ tag: tags.get(tagOf(item) ?? ""), reading: readings.get(tagOf(item) ?? "") });
  return (
    <>
      <svg class="symbols" viewBox={`0 0 ${canvas.width} ${canvas.height}`}>
        <pattern id="hatching" width="14" height="14" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
          <rect width="14" height="14" />
          <path d="M7 0v14" />
        </pattern>
        {shown.map(({ item, alarm }) =>
          !isPlain(item) && (
            <SymbolView
              key={item.id}
              item={named(item, catalogue)}
              canvas={canvas}
              {...known(item)}
              limits={limitsNow(known(item).tag, readings)}
              alarm={alarm}
              usable={isUsable(item)}
            />
          )
        )}
        {children}
      </svg>
      {shown.map(({ item, alarm }) =>
        isPlain(item) && (
          <button
            key={item.id}
            type="button"
            {...faceOf(item, { ...known(item), alarm })}
            style={placeOf(item)}
            title={item.tag}
            data-id={item.id}
            disabled={!isUsable(item)}
          />
        )
      )}
    </>
  );
}

/** The item that an element of a {@link Drawing} belongs to. */
export function itemAt(target: EventTarget | null | undefined, items: readonly Item[]): Item | undefined {
  const id = (target as Element | undefined)?.closest("[data-id]")?.getAttribute("data-id");
  return items.find((item) => item.id === id);
}

/** The alarm that an item shows. One that is set aside shows only where there is no other. */
function alarmOf(item: Item, catalogue: Catalogue): Alarm | undefined {
  if (item.kind === "link") return worstAlarm(catalogue.links.behind(item));
  if (item.kind === "command" || item.kind === "write") return undefined;
  const sources = tagsOf(item);
  return worstAlarm({ sources }) ?? alarmsOf(sources)[0];
}

/** A link with no label reads as where it leads. */
function named(item: BoxedSymbol | Pipe, { list }: Catalogue): BoxedSymbol | Pipe {
  if (item.kind !== "link") return item;
  const target = list?.find(({ id }) => id === item.picture);
  return item.label ? item : { ...item, label: item.device ?? target?.name };
}
