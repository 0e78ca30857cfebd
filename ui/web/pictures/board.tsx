import type { ComponentChildren, RefObject, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Item, Picture } from "../../../gateway/control_room/pictures/picture.ts";
import { query } from "../core/router.ts";
import { useHeightLeft } from "../parts/use_height_left.ts";
import { Notice } from "../parts/marks.tsx";
import { pictureTexts } from "./texts.ts";

const RETRY_MS = 3000;

interface Props {
  picture: Pick<Picture, "id" | "name" | "image">;
  /** Is given the element that covers exactly the image. */
  sheet?: RefObject<HTMLDivElement | null>;
  children: ComponentChildren;
}

/** The image, as large as fits the window, so that no alarm stands out of sight. Its children stand on it. */
export function Board({ picture: { id, name, image }, sheet, children }: Props): VNode {
  const [box, heightPx] = useHeightLeft();
  const [ratio, setRatio] = useState(image.width / image.height);
  const [tries, setTries] = useState(0);
  const [failed, setFailed] = useState(false);
  useEffect(() => {
    if (!failed) return;
    const timer = setInterval(() => setTries((tries) => tries + 1), RETRY_MS);
    return () => clearInterval(timer);
  }, [failed]);
  const loaded = ({ naturalWidth, naturalHeight }: HTMLImageElement): void => {
    setFailed(false);
    // A camera may ask for its photo to be turned. A drawing's natural size is rounded.
    setRatio(image.type === "image/jpeg" ? naturalWidth / naturalHeight : image.width / image.height);
  };
  return (
    <div class="board" ref={box}>
      <div class="sheet" ref={sheet} style={{ aspectRatio: String(ratio), width: `min(100%, ${heightPx * ratio}px)` }}>
        <img
          src={`/api/pictures/${id}/image${query({ v: image.hash, try: tries || undefined })}`}
          alt={name}
          draggable={false}
          onLoad={(event) => loaded(event.currentTarget)}
          onError={() => setFailed(true)}
        />
        <Notice level="warning">{failed && pictureTexts().noImage}</Notice>
        {children}
      </div>
    </div>
  );
}

/** The style that centres an item on its place, or as near as keeps it whole on a narrow screen. */
export function placeOf({ x, y }: Item): Record<string, string> {
  return { left: `clamp(4em, ${x * 100}%, 100% - 4em)`, top: `clamp(2em, ${y * 100}%, 100% - 2em)` };
}
