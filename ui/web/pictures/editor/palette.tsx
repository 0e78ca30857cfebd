import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Item } from "../../../../gateway/control_room/pictures/picture.ts";
import type { DeviceView } from "../../../../gateway/core/views/views.ts";
import type { TagView } from "../../../server/shapes.ts";
import { query } from "../../core/router.ts";
import { said } from "../../core/said.ts";
import { useAnswer } from "../../core/use_answer.ts";
import { commandWords } from "../../devices/command_words.ts";
import { ChoiceButtons } from "../../parts/choice_buttons.tsx";
import { Failure } from "../../parts/layout.tsx";
import { SearchBox } from "../../parts/search_box.tsx";
import { trendTexts } from "../../trend/texts.ts";
import type { Point, Size } from "../canvas.ts";
import { followDrag } from "./drag.ts";
import { symbolOffers } from "./symbol_offers.tsx";
import { drawingTexts } from "./texts.ts";

const SHELVES = ["symbol", "value", "lamp", "button"] as const;
const SHOWN = 100;
const UNPLACED = { id: "", x: 0.5, y: 0.5 };

/** Something that can be put on the picture. */
export interface Offer {
  name: string;
  description?: string;
  item: Item;
  /** These two are for a symbol. */
  size?: Size;
  icon?: VNode;
}

/** The symbols, and the tags and commands of the site. One that was pressed, and not dragged, is added with no place. */
export function Palette({ hidden, onAdd }: { hidden: boolean; onAdd(offer: Offer, at?: Point): void }): VNode {
  const t = drawingTexts();
  const [shelf, setShelf] = useState<typeof SHELVES[number]>("symbol");
  const [words, setWords] = useState("");
  const [ghost, setGhost] = useState<Point & { name: string }>();
  const dragged = useRef(false);
  const writable = shelf === "button" ? "true" : undefined;
  const { data: tags = [], error } = useAnswer<TagView[]>(`/api/tags${query({ q: words, writable, limit: SHOWN })}`);
  const { data: devices = [] } = useAnswer<DeviceView[]>("/api/devices");
  const offers = shelf === "symbol" ? symbolOffers() : [
    ...shelf === "button" ? commandOffers(devices, words) : [],
    ...tags.flatMap((tag) => tagOffer(tag, shelf) ?? []),
  ];
  const grab = (event: PointerEvent, offer: Offer): void => {
    dragged.current = false;
    followDrag(event, {
      onMove: (to) => setGhost({ ...to, name: offer.name }),
      onEnd(at) {
        setGhost(undefined);
        dragged.current = at !== undefined;
        if (at) onAdd(offer, at);
      },
    });
  };
  return (
    <section class="panel stack side" hidden={hidden}>
      <ChoiceButtons choices={SHELVES} chosen={shelf} textOf={(one) => t.shelves[one]} onChoose={setShelf} grow />
      {shelf !== "symbol" && (
        <div class="row">
          <SearchBox label={trendTexts().search} value={words} onSearch={setWords} />
        </div>
      )}
      <Failure error={error} />
      <div class={`offers ${shelf}-offers`}>
        {offers.map((offer) => (
          <button
            key={offer.name}
            type="button"
            onPointerDown={(event) => grab(event, offer)}
            onClick={({ detail }) => (detail === 0 || !dragged.current) && onAdd(offer)}
          >
            {offer.icon}
            <span>{offer.name}</span>
            <span class="muted small">{offer.description}</span>
          </button>
        ))}
        <p class="muted small">
          {shelf !== "symbol" && tags.length === SHOWN
            ? trendTexts().more
            : offers.length === 0 && trendTexts().noMatch}
        </p>
      </div>
      {ghost && <span class="item ghost" style={{ left: `${ghost.x}px`, top: `${ghost.y}px` }}>{ghost.name}</span>}
    </section>
  );
}

function commandOffers(devices: DeviceView[], words: string): Offer[] {
  const wanted = words.toLowerCase().split(/\s+/);
  return devices.flatMap(({ name: device, commands }) =>
    commands.map((command): Offer => ({
      name: `${device}: ${commandWords(command.name)}`,
      description: said(command, "description"),
      item: { ...UNPLACED, kind: "command", device, command: command.name },
    }))
  ).filter(({ name }) => wanted.every((word) => name.toLowerCase().includes(word)));
}

function tagOffer(tag: TagView, shelf: "value" | "lamp" | "button"): Offer | undefined {
  const { name, type, writable } = tag;
  const description = said(tag, "description");
  if (shelf === "button" ? !writable : shelf === "lamp" && type === "string") return undefined;
  // A button for a number starts with no value, so that none is ever written that nobody chose.
  const item: Item = shelf === "button" ? { ...UNPLACED, kind: "write", tag: name, value: type === "bool" || "" } : {
    ...UNPLACED,
    kind: shelf,
    tag: name,
    label: description?.slice(0, 60).replace(/\s+/g, " ").trim() || undefined,
  };
  return { name, description, item };
}
