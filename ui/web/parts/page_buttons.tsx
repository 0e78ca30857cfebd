import type { VNode } from "preact";
import { partTexts } from "./texts.ts";

interface Props {
  /** How many rows come before the page on show. */
  offset: number;
  /** The rows of a full page. */
  size: number;
  total: number;
  onTurn(offset: number): void;
}

/** Previous and Next, for a list of known length. */
export function PageButtons({ offset, size, total, onTurn }: Props): VNode {
  const t = partTexts();
  const turn = (rows: number): void => onTurn(Math.max(0, offset + rows));
  return (
    <>
      <button type="button" disabled={offset === 0} onClick={() => turn(-size)}>{t.previous}</button>
      <button type="button" disabled={offset + size >= total} onClick={() => turn(size)}>{t.next}</button>
    </>
  );
}
