import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Item } from "../../../gateway/control_room/pictures/picture.ts";
import type { PictureView } from "../../server/routes/pictures.ts";
import { may } from "../core/api.ts";
import { isLive, useReadings } from "../core/feed.ts";
import { WriteDialog } from "../tags/write_dialog.tsx";
import { Board, placeOf } from "./board.tsx";
import { CommandDialog } from "./command_dialog.tsx";
import { captionOf } from "./draft.ts";
import { alarmOf, faceOf } from "./face.tsx";
import { TagDialog } from "./tag_dialog.tsx";

/** A picture as an operator uses it. With a `layer`, the items of other layers show only while they have an alarm. */
export function LivePicture({ picture, layer }: { picture: PictureView; layer?: string }): VNode {
  const tags = new Map(picture.tags.map((tag) => [tag.name, tag]));
  const readings = useReadings([...tags.keys()]);
  // The item as it was when pressed: an editor's change must not alter what is being confirmed.
  const [open, setOpen] = useState<Item>();
  const close = (): void => setOpen(undefined);
  const openTag = tags.get(open?.tag ?? "");
  const usable = ({ kind, tag }: Item): boolean =>
    (kind === "command" || tags.has(tag!)) && (kind === "value" || kind === "lamp" || may("operator") && isLive.value);
  return (
    <>
      <Board picture={picture}>
        {picture.items.filter((item) => !layer || (item.layer ?? layer) === layer || alarmOf(item)).map((item) => (
          <button
            key={item.id}
            type="button"
            {...faceOf(item, { tag: tags.get(item.tag ?? ""), reading: readings.get(item.tag ?? "") })}
            style={placeOf(item)}
            title={item.tag}
            disabled={!usable(item)}
            onClick={() => setOpen(item)}
          />
        ))}
      </Board>
      {open?.kind === "command" && <CommandDialog item={open} tag={openTag} onClose={close} />}
      {open?.kind === "write" && openTag && <WriteDialog tag={openTag} preset={open.value} onClose={close} />}
      {(open?.kind === "value" || open?.kind === "lamp") && openTag && (
        <TagDialog title={captionOf(open)} tag={openTag} onClose={close} />
      )}
    </>
  );
}
