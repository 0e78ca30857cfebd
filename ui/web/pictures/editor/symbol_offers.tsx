/** The palette's shelf of symbols. */
import type { VNode } from "preact";
import type { Item } from "../../../../gateway/control_room/pictures/picture.ts";
import type { Size } from "../canvas.ts";
import { isEquipment } from "../items.ts";
import { EquipmentShape } from "../symbols/equipment.tsx";
import { pictureTexts } from "../texts.ts";
import type { Offer } from "./palette.tsx";

/** Its size when it is added, and its icon in a square of 30 where that is not the symbol itself. */
const SYMBOLS: Partial<Record<Item["kind"], [width: number, height: number, icon?: string]>> = {
  tank: [140, 200, "M5 2h20v26H5zM5 14h20"],
  bar: [20, 160, "M11 1h8v28h-8zM11 8h8M11 23h8M4 11l7 4-7 4z"],
  trend: [240, 100, "M1 5h28v20H1zM4 20l7-8 7 5 8-8"],
  pump: [60, 60],
  motor: [60, 60],
  fan: [60, 60],
  valve: [40, 40],
  breaker: [40, 40],
  pipe: [0, 0, "M2 25h13V5h13"],
  state: [140, 40, "M1 8h28v14H1zM7 15h16"],
  text: [200, 30, "M5 4h20M15 4v23"],
  frame: [360, 240, "M1 3h28v24H1zM5 8h10"],
  link: [160, 50, "M1 8h28v14H1zM18 11l5 4-5 4"],
};

export function symbolOffers(): Offer[] {
  const { kinds } = pictureTexts();
  return Object.entries(SYMBOLS).map(([kind, [width, height, path]]) => {
    const name = kinds[kind as Item["kind"]];
    const item = { id: "", kind, ...kind === "text" && { label: name } } as Item;
    const size: Size = { width, height };
    return { name, item, size, icon: <Icon item={item} path={path} /> };
  });
}

function Icon({ item, path }: { item: Item; path?: string }): VNode {
  return (
    <svg viewBox="-1 -1 32 32" aria-hidden="true">
      <g class="symbol">
        {isEquipment(item)
          ? <EquipmentShape kind={item.kind} width={30} height={30} />
          : <path class="detail" d={path} />}
      </g>
    </svg>
  );
}
