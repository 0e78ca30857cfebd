import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Item } from "../../../gateway/control_room/pictures/picture.ts";
import type { PictureView } from "../../server/routes/pictures.ts";
import { may } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { link } from "../core/router.ts";
import { WriteDialog } from "../tags/write_dialog.tsx";
import { Board } from "./board.tsx";
import { CommandDialog } from "./command_dialog.tsx";
import { Drawing, itemAt } from "./drawing.tsx";
import { Faceplate } from "./faceplate.tsx";
import { isPlain, tagOf, tagsOf } from "./items.ts";
import type { Place } from "./links.ts";
import type { Catalogue } from "./use_catalogue.ts";

interface Props {
  picture: PictureView;
  catalogue: Catalogue;
  layer?: string;
}

export function showPicture({ picture, device }: Place): void {
  location.hash = link("pictures", { name: picture, device });
}

/** A picture as an operator uses it. */
export function LivePicture({ picture, catalogue, layer }: Props): VNode {
  const tags = useMemo(() => new Map(picture.tags.map((tag) => [tag.name, tag])), [picture]);
  // The item as it was when pressed: an editor's change must not alter what is being confirmed.
  const [open, setOpen] = useState<Item>();
  const close = (): void => setOpen(undefined);
  const openTag = open && tags.get(tagOf(open) ?? "");
  const isUsable = (item: Item): boolean => {
    if (item.kind === "link") return item.picture !== undefined;
    const isOrder = item.kind === "command" || item.kind === "write";
    return (item.kind === "command" || tagsOf(item).some((name) => tags.has(name))) &&
      (!isOrder || may("operator") && isLive.value);
  };
  const press = (event: Event): void => {
    const item = itemAt(event.target, picture.items);
    if (!item || !isUsable(item)) return;
    event.preventDefault();
    if (item.kind === "link") showPicture(catalogue.links.target(item));
    else setOpen(item);
  };
  const handlers = {
    onClick: press,
    onKeyDown: (event: KeyboardEvent) => ["Enter", " "].includes(event.key) && press(event),
  };
  return (
    <>
      <Board picture={picture} handlers={handlers} wide={!picture.items.every(isPlain)}>
        {(canvas) => <Drawing items={picture.items} {...{ tags, canvas, catalogue, layer, isUsable }} />}
      </Board>
      {open?.kind === "command"
        ? <CommandDialog item={open} tag={openTag} onClose={close} />
        : open?.kind === "write"
        ? openTag && <WriteDialog tag={openTag} preset={open.value} onClose={close} />
        : open && <Faceplate item={open} tags={tags} descriptions={picture.descriptions} onClose={close} />}
    </>
  );
}
