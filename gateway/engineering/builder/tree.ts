/** A protocol file as the form sees it, and the way back into its text, comments kept. */

import { isDeepStrictEqual } from "node:util";
import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  parseDocument,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { type Path, PROTOCOL_LIMITS } from "../../../drivers/custom/protocol_file.ts";
import { yamlItems } from "../../formats/config/yaml_items.ts";
import type { Branch, Tree } from "../../site/protocol_file/shapes.ts";

const EXCHANGES = ["read", "write", "write_bit"];
const FRAMES = ["request", "reply", "error", "frame"];

/** Every scalar stays the text that was written. */
function documentOf(text: string): Document {
  return parseDocument(text, { schema: "failsafe", merge: true, uniqueKeys: false, prettyErrors: false });
}

function isBranch(tree: unknown): tree is Branch {
  return typeof tree === "object" && tree !== null && !Array.isArray(tree);
}

function isFrame(path: Path): boolean {
  const last = String(path.at(-1));
  if (path[0] === "errors") return path.length === 2;
  if (path[0] === "status" || path[0] === "ack") return path.length === 2 && FRAMES.includes(last);
  return [...EXCHANGES, "commands"].includes(String(path[0])) && path.length === 3 && FRAMES.includes(last);
}

function isList(path: Path): boolean {
  return isFrame(path) || (path.length === 1 && [...EXCHANGES, "examples"].includes(String(path[0])));
}

/** Spells out the short forms: one value for a list of one, and a field's kind for the field. */
function spelledOut(value: unknown, path: Path): Tree {
  if (isList(path) && !Array.isArray(value)) return spelledOut(value ? [value] : [], path);
  if (Array.isArray(value)) return value.map((child, index) => spelledOut(child, [...path, index]));
  if (!isBranch(value)) return isFrame(path.slice(0, -1)) ? { kind: String(value ?? "") } : String(value ?? "");
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, spelledOut(child, [...path, key])]));
}

/** The tree of a text; nothing if it is not a YAML mapping. */
export function treeOf(text: string): Branch | undefined {
  const document = documentOf(text);
  const tree = document.errors.length === 0 ? treeAt(document.contents, { document, path: [] }) : undefined;
  return isBranch(tree) ? tree : undefined;
}

interface Place {
  document: Document;
  path: Path;
}

function treeAt(node: unknown, { document, path }: Place): Tree | undefined {
  try {
    return spelledOut(isNode(node) ? node.toJS(document) : node, path);
  } catch {
    // An alias with no anchor, or aliases that multiply.
    return undefined;
  }
}

/** The text with a tree's changes made in it. What is the same keeps its comments and its form. */
export function writeTree(text: string, tree: Branch): string {
  const readable = yamlItems(text, { file: "", problems: [], maxValues: PROTOCOL_LIMITS.values });
  const document = documentOf(readable ? text : "");
  if (isDeepStrictEqual(treeAt(document.contents, { document, path: [] }), tree)) return text;
  // In a form each place is changed by itself, and an anchor may move below its alias, so aliases become copies.
  visit(document, { Alias: (_, alias) => anchorless(alias.resolve(document)?.clone() as Node | undefined) });
  document.contents = merged(document.contents, tree, { document, path: [] });
  // The library pads lists as it pads mappings, and protocol files pad only mappings.
  return document.toString({ lineWidth: 0 }).replace(/^( *(?:- )?\w+: )\[ ([^"'#\n]*?) \]/gm, "$1[$2]");
}

function anchorless(node: Node | undefined): Node | undefined {
  return node && Object.assign(node, { anchor: undefined, comment: undefined, commentBefore: undefined });
}

function merged(node: unknown, tree: Tree, place: Place): Node {
  const { document, path } = place;
  if (isNode(node) && isDeepStrictEqual(treeAt(node, place), tree)) return node;
  if (Array.isArray(tree) && isList(path) && isMap(node) && tree.length === 1) {
    return merged(node, tree[0]!, { document, path: [...path, 0] });
  }
  const fresh = document.createNode(Array.isArray(tree) ? [] : isBranch(tree) ? {} : tree);
  if (isScalar(fresh)) {
    // Unquoted, these would be read as no value.
    if (/^(null|~|)$/i.test(tree as string)) fresh.type = "QUOTE_DOUBLE";
    return Object.assign(fresh, isNode(node) && { comment: node.comment, commentBefore: node.commentBefore });
  }
  if (Array.isArray(tree)) {
    const list = isSeq(node) ? node : Object.assign(fresh as YAMLSeq, { items: isMap(node) ? [node] : [] });
    list.items = mergedItems(list.items, tree, place);
    list.flow = tree.every((item) => typeof item === "string");
    return list;
  }
  const map = isMap(node) ? node : Object.assign(fresh as YAMLMap, { flow: fitsOneLine(path) });
  const branch = tree as Branch;
  const keyOf = ({ key }: { key: unknown }): string => String(isScalar(key) ? key.value : key);
  map.items = map.items.filter((pair) => Object.hasOwn(branch, keyOf(pair)));
  for (const [key, child] of Object.entries(branch)) {
    const pair = map.items.find((pair) => keyOf(pair) === key) ??
      map.items[map.items.push(document.createPair(key, "")) - 1]!;
    const isNew = isScalar(pair.value) && !pair.value.range;
    pair.value = merged(isNew ? undefined : pair.value, child!, { document, path: [...path, key] });
  }
  // A renamed key keeps its place. JavaScript sorts keys that are numbers, so codes keep the file's order.
  const order = Object.keys(branch);
  if (path.at(-1) !== "codes") map.items.sort((a, b) => order.indexOf(keyOf(a)) - order.indexOf(keyOf(b)));
  if (map.flow && !fitsOneLine(path) && path.length < 3 && path[0] !== "stations") map.flow = false;
  return map;
}

function fitsOneLine(path: Path): boolean {
  return isFrame(path.slice(0, -1)) || (path[0] === "ports" && path.length > 1) || path[0] === "stations";
}

/** An item that only moved takes its comment along. The others are changed in place, in order. */
function mergedItems(items: unknown[], trees: Tree[], { document, path }: Place): Node[] {
  const old = items.map((item) => ({ item, tree: treeAt(item, { document, path: [...path, 0] }) }));
  const same = trees.map((tree) => {
    const index = old.findIndex((each) => isDeepStrictEqual(each.tree, tree));
    return index < 0 ? undefined : old.splice(index, 1)[0]!.item;
  });
  return trees.map((tree, index) =>
    merged(same[index] ?? old.shift()?.item, tree, { document, path: [...path, index] })
  );
}

/** Gives the path, in the tree, of what stands at a line and column of the text. */
export function pathFinder(text: string): (line: number, column: number) => Path {
  const { contents } = documentOf(text);
  const lines = text.split("\n");
  return (line, column) => {
    const at = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, column - 1);
    const holds = (node: unknown): boolean => isNode(node) && !!node.range && node.range[0] <= at && at < node.range[1];
    const path: (string | number)[] = [];
    for (let node: unknown = contents;;) {
      if (isList(path) && !isSeq(node) && holds(node)) path.push(0);
      const pair = isMap(node) ? node.items.find(({ key, value }) => holds(key) || holds(value)) : undefined;
      const index = isSeq(node) ? node.items.findIndex(holds) : -1;
      if (!pair && index < 0) return path;
      path.push(pair ? String(isScalar(pair.key) ? pair.key.value : "") : index);
      node = pair ? pair.value : (node as YAMLSeq).items[index];
    }
  };
}
