/** Edits YAML by replacing the least text, so that comments and layout stay as they were. */

import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  parseDocument,
  type YAMLMap,
} from "yaml";
import type { Json } from "../../../data/store.ts";
import { type Edit, EditError } from "./draft.ts";
import { say } from "./messages.ts";
import { blockText, flowText, isMapping, type Mapping, pairsOf } from "./yaml_text.ts";

/** What becomes of one key. */
interface Change {
  value?: Json;
  remove?: true;
  rename?: string;
  children?: Changes;
}
type Changes = Map<string, Change>;
type Entry = Pair<Node, Node | null>;

/** Applies the edits in order. Throws an {@link EditError} if the text is not a YAML mapping. */
export function editYaml(text: string, edits: readonly Edit[]): string {
  // Edits that do not touch each other share one parse.
  let changes: Changes = new Map();
  for (const edit of edits) {
    if (join(changes, edit)) continue;
    text = new Rewriter(text).rewrite(changes);
    join(changes = new Map(), edit);
  }
  return changes.size > 0 ? new Rewriter(text).rewrite(changes) : text;
}

function join(changes: Changes, { path, ...change }: Edit): boolean {
  for (const [depth, key] of path.entries()) {
    if (!changes.has(key) && changes.values().next().value?.rename !== undefined) return false;
    if (depth === path.length - 1) {
      if (changes.has(key) || ("rename" in change && changes.size > 0)) return false;
      changes.set(key, change);
      break;
    }
    const { children } = changes.getOrInsertComputed(key, () => ({ children: new Map() }));
    if (!children) return false;
    changes = children;
  }
  return true;
}

function keyOf({ key }: Entry): string {
  return isScalar(key) ? (key.source ?? String(key.value)).normalize() : "";
}

/** The changes made to a plain value. */
function changed(value: Json | undefined, changes: Changes): Mapping {
  const entries = new Map<string, Json | undefined>(isMapping(value) ? pairsOf(value) : []);
  for (const [key, change] of changes) {
    const next = outcome(entries.get(key), change);
    if (next === undefined || change.rename !== undefined) entries.delete(key);
    if (next !== undefined) entries.set(change.rename ?? key, next);
  }
  return Object.fromEntries(entries);
}

function outcome(old: Json | undefined, { value, remove, children }: Change): Json | undefined {
  if (!children) return remove ? undefined : value === undefined ? old : value;
  const mapping = changed(old, children);
  return Object.keys(mapping).length > 0 || isMapping(old) ? mapping : old;
}

class Rewriter {
  readonly #text: string;
  readonly #document: Document;
  readonly #splices: { from: number; to: number; text: string }[] = [];

  constructor(text: string) {
    this.#text = text.endsWith("\n") || !text ? text : `${text}\n`;
    this.#document = parseDocument(this.#text, { uniqueKeys: false, prettyErrors: false, keepSourceTokens: true });
  }

  rewrite(changes: Changes): string {
    const { contents, errors } = this.#document;
    if (errors.length > 0 || !isMap(contents)) {
      throw new EditError("invalid", say.notMapping);
    }
    this.#map(contents, { changes, path: [] });
    let [result, at] = ["", 0];
    for (const { from, to, text } of this.#splices.sort((a, b) => a.from - b.from || a.to - b.to)) {
      result += this.#text.slice(at, Math.max(at, from)) + text;
      at = Math.max(at, to);
    }
    return result + this.#text.slice(at);
  }

  #map(map: YAMLMap, { changes, path }: { changes: Changes; path: string[] }): void {
    const entries = map.items as Entry[];
    const keys = new Set(entries.map(keyOf));
    const inherited = keys.has("<<") ? pairsOf(this.#plain(map) as Mapping).filter(([key]) => !keys.has(key)) : [];
    // What `<<` brings can be taken away only by writing the rest of it out.
    const spellOut = keys.has("<<") && changes.values().some(({ remove, rename }) => remove || rename !== undefined);
    if (spellOut) changes = new Map([...changes, ["<<", { remove: true }]]);
    const start = Object.fromEntries(inherited.filter(([key]) => spellOut || changes.has(key)));
    const kept = entries.filter((entry) => !changes.get(keyOf(entry))?.remove);
    const added = pairsOf(changed(start, new Map([...changes].filter(([key]) => !keys.has(key)))));
    for (const entry of kept) {
      const change = changes.get(keyOf(entry));
      if (change) this.#entry(entry, { change, path: [...path, keyOf(entry)], flow: !!map.flow });
    }
    const gone = (entry: Entry): boolean => !!changes.get(keyOf(entry))?.remove;
    if (map.flow) {
      const last = kept.at(-1);
      const more = added.map(([key, value]) => `${flowText(key)}: ${flowText(value)}`);
      if (!last) return this.#splice(map.range![0], map.range![1], flowText(Object.fromEntries(added)));
      const lastIndex = entries.indexOf(last);
      for (const [index, entry] of entries.slice(0, lastIndex).entries()) {
        if (gone(entry)) this.#splice(entry.key.range![0], entries[index + 1]!.key.range![0], "");
      }
      return this.#splice(this.#end(last), this.#end(entries.at(-1)!), ["", ...more].join(", "));
    }
    for (const entry of entries.filter(gone)) {
      this.#splice(this.#lineStart(entry.key.range![0]), this.#lineEnd(this.#end(entry)) + 1, "");
    }
    const indent = this.#indent(entries[0]!);
    const end = this.#lineEnd(this.#end(entries.at(-1)!)) + 1;
    const lines = added.map(([key, value]) =>
      `${" ".repeat(indent)}${flowText(key)}:${blockText(value, { path: [...path, key], indent })}\n`
    );
    this.#splice(end, end, lines.join(""));
  }

  #entry(entry: Entry, { change, path, flow }: { change: Change; path: string[]; flow: boolean }): void {
    const { key, value: node } = entry;
    if (change.rename !== undefined) return this.#splice(key.range![0], key.range![1], flowText(change.rename));
    if (isMap(node) && (node.items.length > 0 || flow) && (change.children || isMapping(change.value))) {
      return this.#map(node, { changes: change.children ?? replacing(node, change.value as Mapping), path });
    }
    const old = this.#plain(node);
    const value = outcome(old, change)!;
    if (flowText(value) === flowText(old)) return;
    const text = flow ? ` ${flowText(value)}` : blockText(value, { path, indent: this.#indent(entry) });
    const [colon, end] = [this.#afterColon(entry), this.#end(entry)];
    const anchor = node?.anchor ? ` &${node.anchor}` : "";
    const head = colon === key.range![1] ? `:${anchor}` : anchor;
    if (!text.startsWith("\n")) return this.#splice(colon, end, head + text);
    // A comment on the key's line stays there.
    this.#splice(colon, end, head);
    this.#splice(this.#lineEnd(end), this.#lineEnd(end), text);
  }

  /** With every scalar as it was written. */
  #plain(node: unknown): Json {
    if (isAlias(node)) return this.#plain(node.resolve(this.#document));
    if (isSeq(node)) return node.items.map((child) => this.#plain(child));
    if (!isMap(node)) return isScalar(node) && node.value !== null ? node.source ?? String(node.value) : null;
    const { "<<": bases, ...own } = Object.fromEntries(
      (node.items as Entry[]).map((entry) => [keyOf(entry), this.#plain(entry.value)]),
    );
    return Object.assign({}, ...[bases ?? []].flat().toReversed(), own);
  }

  #afterColon({ key, srcToken }: Entry): number {
    const colon = srcToken?.sep?.find(({ type }) => type === "map-value-ind");
    return colon ? colon.offset + 1 : key.range![1];
  }

  /** Where an entry's last value ends, before any comment. */
  #end(entry: Entry): number {
    let node: unknown = entry.value;
    while (isSeq(node) && !node.flow) node = node.items.at(-1);
    if (isMap(node) && !node.flow) return this.#end(node.items.at(-1) as Entry);
    const [start, end] = (node as Node | null)?.range ?? [0, 0];
    if (start === end && node === entry.value && !entry.value?.anchor) return this.#afterColon(entry);
    return start + this.#text.slice(start, end).trimEnd().length;
  }

  #indent({ key }: Entry): number {
    return key.range![0] - this.#lineStart(key.range![0]);
  }

  #lineStart(at: number): number {
    return this.#text.lastIndexOf("\n", at) + 1;
  }

  #lineEnd(at: number): number {
    return this.#text.indexOf("\n", at);
  }

  #splice(from: number, to: number, text: string): void {
    if (from < to || text) this.#splices.push({ from, to, text });
  }
}

/** The changes that turn a mapping into `value`. */
function replacing(map: YAMLMap, value: Mapping): Changes {
  const changes: Changes = new Map((map.items as Entry[]).map((entry) => [keyOf(entry), { remove: true }]));
  for (const [key, child] of pairsOf(value)) changes.set(key, { value: child });
  return changes;
}
