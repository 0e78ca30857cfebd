import { isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, type Node, parseDocument, type YAMLError } from "yaml";
import { Item, type Source } from "./item.ts";
import { SITE_LIMITS, type SiteProblem } from "./problems.ts";

const ADVICE: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "indent with spaces",
  BAD_INDENT: "line up the keys of one level, and close every { and [",
  MISSING_CHAR: "check the quotes, commas and colons on this line and the one before",
  MULTIPLE_DOCS: "remove the --- line",
  BLOCK_AS_IMPLICIT_KEY: "put a value that holds a colon in quotes, and line up the keys of one level",
  BAD_SCALAR_START: "put the value in quotes",
};

/** What pasted text brings along. The parser would blame another line, or take it as part of a key. */
const SLIPS = [
  {
    pattern: /^ *(?:[\p{L}\p{N}_.-]+:)?(?=[\u00a0\u3000])/gmu,
    message: "this is a no-break or full-width space, which YAML does not take for a space (type an ordinary one)",
    always: true,
  },
  { pattern: /^ *(?=\t[ \t]*[^\s#])/gm, message: "this line is indented with a tab (indent with spaces)" },
  { pattern: /^(?=```)/gm, message: "this line is Markdown, not YAML (remove it)" },
];

function findSlips(text: string, { parsed }: { parsed: boolean }): { at: number; message: string }[] {
  return SLIPS.filter(({ always }) => always || !parsed)
    .flatMap(({ pattern, message }) =>
      [...text.matchAll(pattern)].map((match) => ({ at: match.index + match[0].length, message }))
    );
}

class TooLarge extends Error {}

/** Parses YAML into items, with aliases and `<<` expanded. Gives nothing if it is not YAML, or passes a limit. */
export function yamlItems(
  text: string,
  { file, problems, maxValues = SITE_LIMITS.values }: { file: string; problems: SiteProblem[]; maxValues?: number },
): Item | undefined {
  const source: Source = { file, problems, position: positions(text) };
  const excess = findExcess(text);
  if (excess) return new Item(source, excess).fail(excess.message);
  const document = parseLeanly(text);
  const slips = findSlips(text, { parsed: document.errors.length === 0 });
  for (const { at, message } of slips) new Item(source, { at }).fail(message);
  if (slips.length > 0) return undefined;
  for (const { pos, message, code } of document.errors) {
    new Item(source, { at: pos[0] }).fail(
      code === "RESOURCE_EXHAUSTION" ? TOO_DEEP : `${message} (${ADVICE[code] ?? "check the YAML here"})`,
    );
  }
  if (document.errors.length > 0) return undefined;
  const root = new Item(source);
  try {
    new Converter(maxValues).fill(root, document.contents, 0);
    return root;
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

const TOO_DEEP = `this is nested deeper than the limit of ${SITE_LIMITS.nesting} levels (look for an unclosed bracket)`;

const TOO_LONG = `the file holds more than the limit of ${SITE_LIMITS.tokens} words, marks and gaps ` +
  "(move tags into a tags_file per device, or use count)";

function parseLeanly(text: string): ReturnType<typeof parseDocument> {
  // A file that is not YAML has an error at every word, and their stacks would fill the heap.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    // The library's own check for repeated keys takes quadratic time.
    return parseDocument(text, { uniqueKeys: false, prettyErrors: false });
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function positions(text: string): Source["position"] {
  const lines = new LineCounter();
  for (let at = 0; at >= 0; at = text.indexOf("\n", at) + 1 || -1) lines.addNewLine(at);
  return (at) => {
    const { line, col } = lines.linePos(at);
    return { line, column: col };
  };
}

/** Looks before the parser does, which would run out of stack or of memory. The latter ends the whole process. */
function findExcess(text: string): { at: number; message: string } | undefined {
  let [at, brackets, markersInLine, tokens] = [0, 0, 0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === "[" || token === "{") brackets++;
    else if (token === "]" || token === "}") brackets--;
    else if (token === "-" || token === "?") markersInLine++;
    else if (token === "\n") markersInLine = 0;
    if (brackets + markersInLine > SITE_LIMITS.nesting) return { at, message: TOO_DEEP };
    if (brackets < 0) return { at, message: `this ${token} closes nothing (remove it, or put the value in quotes)` };
    // The lexer's own markers are control characters that stand for no text.
    if (token.length === 1 && token < " " && token !== "\n" && token !== "\t") continue;
    if (++tokens > SITE_LIMITS.tokens) return { at, message: TOO_LONG };
    at += token.length;
  }
}

class Converter {
  readonly #anchors = new Map<string, Node>();
  /** An anchor's name may be used again, so an alias keeps the meaning that it had where it was written. */
  readonly #targets = new Map<Node, Node | undefined>();
  readonly #anchored = new Set<Node>();
  readonly #maxValues: number;
  #count = 0;

  constructor(maxValues: number) {
    this.#maxValues = maxValues;
  }

  fill(item: Item, node: unknown, depth: number): void {
    if (depth > SITE_LIMITS.nesting) this.#refuse(item, TOO_DEEP);
    if (++this.#count > this.#maxValues) {
      this.#refuse(item, `the file holds more than the limit of ${this.#maxValues} values (use fewer aliases)`);
    }
    if (isAlias(node)) {
      const target = this.#targets.getOrInsert(node, this.#anchors.get(node.source));
      if (!target) {
        return item.fail(`there is no anchor &${node.source} above this (put the value in quotes if it is text)`);
      }
      return this.fill(item, target, depth + 1);
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return;
    if (node.anchor && !this.#anchored.has(node)) {
      this.#anchored.add(node);
      this.#anchors.set(node.anchor, node);
    }
    if (isScalar(node)) item.content = node.value === null ? null : node.source ?? String(node.value);
    else if (isMap(node)) item.content = this.#entries(item, node.items, depth);
    else item.content = node.items.map((child) => this.#child(item, { value: child, depth }));
  }

  #entries(parent: Item, pairs: { key: unknown; value: unknown }[], depth: number): Map<string, Item> {
    const entries = new Map<string, Item>();
    const inherited: Item[] = [];
    for (const { key, value } of pairs) {
      const item = this.#child(parent, { key, value, depth });
      const earlier = entries.get(item.key);
      if (item.key === "<<") inherited.push(...Array.isArray(item.content) ? item.content : [item]);
      else if (earlier) item.failKey(`"${item.key}" is already given at ${earlier.place()} (rename or remove one)`);
      else entries.set(item.key, item);
    }
    for (const base of inherited) {
      if (!(base.content instanceof Map)) base.fail("<< takes a mapping (try <<: *anchor)");
      else for (const [key, item] of base.content) if (!entries.has(key)) entries.set(key, item);
    }
    return entries;
  }

  #child(parent: Item, { key, value, depth }: { key?: unknown; value: unknown; depth: number }): Item {
    const start = (node: unknown): number | undefined => (node as Node | null | undefined)?.range?.[0];
    const name = isScalar(key) ? (key.source ?? String(key.value)).normalize() : "";
    const item = new Item(parent.source, { parent, key: name, at: start(value) ?? start(key), keyAt: start(key) });
    this.fill(item, value, depth + 1);
    return item;
  }

  #refuse(item: Item, message: string): never {
    item.fail(message);
    throw new TooLarge();
  }
}
