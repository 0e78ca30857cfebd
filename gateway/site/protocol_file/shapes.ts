/** What the builder page asks, and what it is told. */

import type { FieldKind, Path } from "../../../drivers/custom/protocol_file.ts";
import type { Worded } from "../../../messages/worded.ts";
import type { Value } from "../../core/tags/tag.ts";
import type { TrafficEntry } from "../../core/views/views.ts";

/** A protocol file as a tree. Every scalar is the text that was written. */
export type Tree = string | Tree[] | { [key: string]: Tree | undefined };
export type Branch = { [key: string]: Tree | undefined };

/** The request that frames are shown for, or that is tried. What is missing takes the protocol's first. */
export interface Sample {
  station?: number;
  address?: string;
  count?: number;
}

export interface PreviewRequest {
  text: string;
  /** The form's state, which is written into `text`. */
  tree?: Branch;
  sample?: Sample;
  /** The exchange whose frames are on show, and what was pasted from the manual for it. */
  exchange?: Path;
  pasted?: { request?: string; reply?: string };
}

/** Bytes, their fields and, if they fit, what they say in `words`. `index` is a field's place in its frame. */
export interface FrameView extends Partial<Worded<"words">> {
  path: Path;
  bytes: number[];
  spans: { index: number; kind: FieldKind; name: string; start: number; end: number }[];
  /** Why there are no bytes or, with `at`, the first byte that does not fit. */
  fault?: { at?: number } & Worded<"why">;
  values?: { address: string; value: Value }[];
}

/** `sample` is the sample in words. */
export interface Preview extends Partial<Worded<"sample">> {
  text: string;
  /** Nothing if the text is not YAML. */
  tree?: Branch;
  problems: ({ line: number; path: Path } & Worded<"message">)[];
  /** `first` is a port's first address, and `stem` what all of its addresses start with. */
  ports: { name: string; first: string; stem: string; type: string }[];
  /** The frames of the exchange, for the sample. */
  frames: FrameView[];
  pasted: { request?: FrameView; reply?: FrameView };
}

/** A check that fits every frame that was given. Positions count bytes after any doubling is undone. */
export interface CheckProposal {
  algorithm: string;
  encoding: "binary" | "hex";
  /** For a check of more than one byte. */
  byteOrder?: "high-first" | "low-first";
  /** Bytes at the start that it does not cover. */
  head: number;
  /** Bytes just before it that it does not cover. */
  gap: number;
  /** Bytes after it. */
  tail: number;
  /** It fits only if a doubled byte 10 counts once. */
  undoubled: boolean;
  /** So few bits agree that this may be chance. */
  doubtful: boolean;
}

/** How a trial read went. */
export interface Trial extends Partial<Worded<"error">> {
  traffic: TrafficEntry[];
  values: { address: string; value: Value }[];
  /** The read that was tried. */
  exchange?: Path;
}

/** A device of the site that speaks a custom protocol, as its site file writes it. */
export interface ScanList {
  name: string;
  /** The site file has it already. */
  saved?: boolean;
  protocol: string;
  station: string;
  /** Nothing if it has two lines, or one for each node. */
  line?: string;
  /** `was` is the name that the site file has for a tag. */
  tags: { name: string; was?: string; keys: Record<string, string> }[];
}

/** What the page can open, and the words of the format. */
export interface Catalogue {
  /** The site's, for saving. */
  version: string;
  shipped: Readonly<Record<string, string>>;
  /** The Korean of each description and meaning in the shipped protocols, by the text that their files have. */
  shippedKo: Readonly<Record<string, string>>;
  files: Record<string, string>;
  devices: ScanList[];
  fieldKeys: Readonly<Record<FieldKind, readonly string[]>>;
  kindsFor: Readonly<Record<string, readonly FieldKind[]>>;
  algorithms: string[];
  types: string[];
}

export interface SaveRequest {
  /** The site's, when the protocol was opened. */
  version: string;
  /** A file from the site file's folder, or the name of a shipped protocol that is used as it is. */
  protocol: string;
  /** The file that was opened. No other is overwritten. */
  opened?: string;
  text: string;
  devices: ScanList[];
}
