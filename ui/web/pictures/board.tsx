import type { ComponentChildren, JSX, RefObject, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Picture } from "../../../gateway/control_room/pictures/picture.ts";
import { query } from "../core/router.ts";
import { Notice } from "../parts/marks.tsx";
import { useHeightLeft } from "../parts/use_height_left.ts";
import { BLANK, canvasOf, type Size } from "./canvas.ts";
import { pictureTexts } from "./texts.ts";

const RETRY_MS = 3000;

interface Props {
  picture: Pick<Picture, "id" | "name" | "image">;
  /** Is given the element that covers exactly the picture. */
  sheet?: RefObject<HTMLDivElement | null>;
  /** For that element. */
  handlers: Pick<JSX.IntrinsicElements["div"], "onClick" | "onKeyDown" | "onPointerDown" | "onPointerMove">;
  /** It could not be read at a phone's width, and is scrolled there. */
  wide: boolean;
  children(canvas: Size): ComponentChildren;
}

/** A picture's sheet and background, as large as fits the window, so that no alarm stands out of sight. */
export function Board({ picture: { id, name, image }, sheet, handlers, wide, children }: Props): VNode {
  const [box, heightPx] = useHeightLeft();
  // A camera may ask for its photo to be turned.
  const [photoRatio, setPhotoRatio] = useState<number>();
  const [tries, setTries] = useState(0);
  const [failed, setFailed] = useState(false);
  useEffect(() => {
    if (!failed) return;
    const timer = setInterval(() => setTries((tries) => tries + 1), RETRY_MS);
    return () => clearInterval(timer);
  }, [failed]);
  const loaded = ({ naturalWidth, naturalHeight }: HTMLImageElement): void => {
    setFailed(false);
    setPhotoRatio(naturalWidth / naturalHeight);
  };
  const { width, height } = image ?? BLANK;
  const ratio = image?.type === "image/jpeg" && photoRatio || width / height;
  const style = { aspectRatio: String(ratio), width: `min(100%, ${heightPx * ratio}px)` };
  return (
    <div class={wide ? "board wide" : "board"} ref={box}>
      <div class="sheet" ref={sheet} style={style} {...handlers}>
        {image && (
          <img
            src={`/api/pictures/${id}/image${query({ v: image.hash, try: tries || undefined })}`}
            alt={name}
            draggable={false}
            onLoad={(event) => loaded(event.currentTarget)}
            onError={() => setFailed(true)}
          />
        )}
        <Notice level="warning">{image && failed && pictureTexts().noImage}</Notice>
        {children(canvasOf(ratio))}
      </div>
    </div>
  );
}
