import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

const LEAST_PX = 260;
/** The padding at the foot of a page. */
const FOOT_PX = 16;

/** A ref for an element, and the height from its top to the foot of the window. Banners above it come and go. */
export function useHeightLeft(): [RefObject<HTMLDivElement | null>, number] {
  const box = useRef<HTMLDivElement>(null);
  const [heightPx, setHeightPx] = useState(LEAST_PX);
  const measure = (): void => {
    const topPx = (box.current?.getBoundingClientRect().top ?? 0) + scrollY;
    setHeightPx(Math.max(LEAST_PX, Math.floor(innerHeight - topPx - FOOT_PX)));
  };
  useLayoutEffect(measure);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    observer.observe(document.querySelector("header")!);
    addEventListener("resize", measure);
    return () => {
      observer.disconnect();
      removeEventListener("resize", measure);
    };
  }, []);
  return [box, heightPx];
}
