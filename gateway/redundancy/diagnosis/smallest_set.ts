type Choices = readonly string[];

interface Search {
  costOf(element: string): number;
  /** Only a set that costs less than this is of use. */
  budget: number;
}

interface Found {
  elements: string[];
  cost: number;
}

/**
 * The cheapest set that has an element of each list. Every element costs 1 or a little more, and no list is empty.
 * The elements that most lists share are tried in and out first; what is left then falls apart device by device.
 */
export function smallestSet(lists: Choices[], costOf: Search["costOf"]): string[] {
  return solve(lists, { costOf, budget: Infinity })!.elements;
}

function solve(lists: Choices[], { costOf, budget }: Search): Found | undefined {
  const parts = unconnected(lists);
  const all: Found = { elements: [], cost: 0 };
  for (const [index, part] of parts.entries()) {
    const found = branch(part, { costOf, budget: budget - all.cost - (parts.length - index - 1) });
    if (!found) return undefined;
    all.elements.push(...found.elements);
    all.cost += found.cost;
  }
  return all.cost < budget ? all : undefined;
}

function branch(lists: Choices[], { costOf, budget }: Search): Found | undefined {
  if (budget <= 1) return undefined;
  const counts = new Map<string, number>();
  for (const list of lists) for (const element of list) counts.set(element, (counts.get(element) ?? 0) + 1);
  const [commonest] = counts.entries().reduce((best, each) =>
    (each[1] - best[1] || costOf(best[0]) - costOf(each[0])) > 0 ? each : best
  );
  const cost = costOf(commonest);
  const rest = solve(lists.filter((list) => !list.includes(commonest)), { costOf, budget: budget - cost });
  const withIt = rest && { elements: [commonest, ...rest.elements], cost: cost + rest.cost };
  if (counts.get(commonest) === lists.length) return withIt;
  const others = lists.map((list) => list.filter((element) => element !== commonest));
  if (others.some(({ length }) => length === 0)) return withIt;
  return solve(others, { costOf, budget: withIt?.cost ?? budget }) ?? withIt;
}

/** Groups the lists so that no two groups have an element in common. */
function unconnected(lists: Choices[]): Choices[][] {
  const holders = new Map<string, Choices[]>();
  for (const list of lists) for (const element of list) holders.getOrInsertComputed(element, () => []).push(list);
  const parts: Choices[][] = [];
  for (const first of lists) {
    if (!holders.has(first[0]!)) continue;
    const part = new Set([first]);
    for (const list of part) {
      for (const element of list) {
        for (const other of holders.get(element) ?? []) part.add(other);
        holders.delete(element);
      }
    }
    parts.push([...part]);
  }
  return parts;
}
