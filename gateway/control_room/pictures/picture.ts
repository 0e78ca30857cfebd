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
  /** Its centre, from 0 to 1 across and down the image. */
  x: number;
  y: number;
  label?: string;
  /** The items of one layer can be viewed alone. */
  layer?: string;
};

/** Something that stands on a picture. */
export type Item =
  & Placed
  & (
    | { kind: "value"; tag: string }
    | { kind: "lamp"; tag: string; on?: string; off?: string }
    | { kind: "write"; tag: string; value: Value }
    /** Its `tag` shows the command's effect. */
    | { kind: "command"; device: string; command: string; tag?: string }
  );

/** The data of a `picture` entry in the journal. */
export type Content = { name: string; image: Image; items: Item[] };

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
