/** What the pages need to know of any item. */
import type { Equipment, Item, PlainItem } from "../../../gateway/control_room/pictures/picture.ts";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { TagView } from "../../server/shapes.ts";
import { formatValue } from "../core/format.ts";
import { language } from "../core/language.ts";
import { said } from "../core/said.ts";
import { commandWords } from "../devices/command_words.ts";
import { pictureTexts } from "./texts.ts";

/** An item's tag and its reading, as far as they are known. */
export type Known = { tag?: TagView; reading?: Reading };

export function isPlain(item: Item): item is PlainItem {
  return item.kind !== "pipe" && !("w" in item);
}

export function isEquipment(item: Item): item is Equipment {
  return item.kind in pictureTexts().equipment;
}

export function tagOf(item: Item): string | undefined {
  return "tag" in item ? item.tag : undefined;
}

/** All that its faceplate shows, its own first. */
export function tagsOf(item: Item): string[] {
  const { tag, start, stop, tags = [] } = item as Equipment;
  return [...new Set([tag, start, stop, ...tags])].filter((name) => name !== undefined);
}

/** A symbol's words on the picture: its label, or else what its tag is. */
export function labelOf(item: Item, tag?: TagView): string | undefined {
  const { label, labelKo } = item as Equipment;
  return (language.value === "ko" ? labelKo : undefined) ?? label ?? said(tag, "description");
}

/** The words by which an item is known. */
export function captionOf(item: Item, tag?: TagView): string {
  const label = labelOf(item, isPlain(item) ? undefined : tag);
  if (label) return label;
  if (item.kind === "command") return `${item.device}: ${commandWords(item.command)}`;
  if (item.kind === "write") return `${item.tag} = ${formatValue(item.value)}`;
  return tagOf(item) ?? pictureTexts().kinds[item.kind];
}

/** Whether equipment runs, or a pipe carries something. Of named states only 1 does by default, so a trip does not. */
export function isActive({ active }: Pick<Equipment, "active">, { tag, reading }: Known): boolean {
  const value = Number(reading?.value);
  return active?.includes(value) ?? (tag?.states ? value === 1 : value > 0);
}
