import { MessageError } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Value } from "../../core/tags/tag.ts";

/** An uploaded image. Its content is in the journal's files, under `hash`. */
export type Image = {
  hash: string;
  type: "image/png" | "image/jpeg" | "image/svg+xml";
  width: number;
  height: number;
};

type Placed = {
  /** Unique in its picture. */
  id: string;
  /** Its centre, from 0 to 1 across and down the picture. */
  x: number;
  y: number;
  label?: string;
  /** The items of one layer can be viewed alone. */
  layer?: string;
};

/** A label or a button, as large as its words. */
export type PlainItem =
  & Placed
  & (
    | { kind: "value"; tag: string }
    | { kind: "lamp"; tag: string; on?: string; off?: string }
    | { kind: "write"; tag: string; value: Value }
    /** Its `tag` shows the command's effect. */
    | { kind: "command"; device: string; command: string; tag?: string }
  );

/** `w` and `h` are shares of the picture, as `x` and `y` are. */
type Boxed = Placed & { w: number; h: number; labelKo?: string };

/** `tags` are further ones for its faceplate. Their alarms mark it too. */
type Showing = Boxed & { tag?: string; tags?: string[] };

/** `range` is its span, and `normal` the part that is marked as normal. By default both come from the tag. */
export type Gauge = Showing & { kind: "tank" | "bar" | "trend"; range?: [number, number]; normal?: [number, number] };

export type Equipment = Showing & {
  kind: "pump" | "motor" | "fan" | "valve" | "breaker";
  /** The values of `tag` at which it runs, or lets through. */
  active?: number[];
  /** The tag that commands it. With `stop` beside it, each is only ever switched on. */
  start?: string;
  stop?: string;
  /** Clockwise, in degrees. */
  turn?: 0 | 90 | 180 | 270;
};

/** Its `tag` says whether something flows. */
export type Pipe =
  & Pick<Equipment, "id" | "layer" | "tag" | "active">
  & { kind: "pipe"; points: [x: number, y: number][] };

/** To the picture of this id, as it shows this station. */
export type Link = Boxed & { kind: "link"; picture?: string; device?: string };

export type BoxedSymbol = Gauge | Equipment | Link | Showing & { kind: "state" } | Boxed & { kind: "text" | "frame" };

/** Something that stands on a picture. */
export type Item = PlainItem | BoxedSymbol | Pipe;

export type Content = {
  name: string;
  image?: Image;
  /** Later ones lie over earlier ones. */
  items: Item[];
  /** The like devices that it serves, one at a time. */
  stations?: string[];
  /** The pages open on it. */
  start?: true;
};

export interface Picture extends Content {
  id: string;
  /** A change must name the revision that it is based on. */
  revision: string;
  changed: string;
  user?: string;
}

/** Why a picture was not changed. */
export class PictureError extends MessageError {
  readonly kind: "invalid" | "not_image" | "not_found" | "conflict";

  constructor(kind: PictureError["kind"], reason: Message) {
    super(reason);
    this.kind = kind;
  }
}
