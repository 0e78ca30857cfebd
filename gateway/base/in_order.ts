/** Orders things that read each other, and finds their circles. */

const NAMED_IN_CIRCLE = 10;

interface Graph<Node> {
  /** The names that it reads. */
  sourcesOf(node: Node): readonly string[];
  /** Nothing for a name at which the walk ends. */
  nodeOf(name: string): Node | undefined;
  /** Each of `circle` reads the next, and the last reads the first by `name`. */
  onCircle(circle: [Node, ...Node[]], name: string): void;
}

/**
 * Gives all that `firsts` lead to, each after its sources, and reports each circle once. The walk keeps its own stack,
 * since a chain may be thousands long.
 */
export function inOrder<Node>(firsts: Iterable<Node>, { sourcesOf, nodeOf, onCircle }: Graph<Node>): Node[] {
  const ordered = new Set<Node>();
  const unread = new Map<Node, Iterator<string>>();
  const stack: Node[] = [];
  const enter = (node: Node): void => {
    if (ordered.has(node)) return;
    unread.set(node, sourcesOf(node).values());
    stack.push(node);
  };
  for (const first of firsts) {
    for (enter(first); stack.length > 0;) {
      const node = stack.at(-1)!;
      const { done, value: name } = unread.get(node)!.next();
      if (done) {
        unread.delete(node);
        ordered.add(stack.pop()!);
        continue;
      }
      const source = nodeOf(name);
      if (source === undefined) continue;
      if (unread.has(source)) onCircle([source, ...stack.slice(stack.indexOf(source) + 1)], name);
      else enter(source);
    }
  }
  return [...ordered];
}

/** The first names of a circle, for a message. */
export function abridged(names: readonly string[]): string[] {
  return [...names.slice(0, NAMED_IN_CIRCLE), ...names.length > NAMED_IN_CIRCLE ? ["..."] : []];
}
