/** The built-ins that the pages use and their oldest browsers lack. The bundler rewrites only syntax. */

function supply(owner: object, methods: object): void {
  for (const [name, value] of Object.entries(methods)) {
    if (!(name in owner)) Object.defineProperty(owner, name, { value, writable: true, configurable: true });
  }
}

supply(Array.prototype, {
  toReversed<T>(this: T[]): T[] {
    return [...this].reverse();
  },
  toSorted<T>(this: T[], compare?: (a: T, b: T) => number): T[] {
    return [...this].sort(compare);
  },
  toSpliced<T>(this: T[], ...change: [start: number, count: number, ...added: T[]]): T[] {
    const copy = [...this];
    copy.splice(...change);
    return copy;
  },
  with<T>(this: T[], index: number, value: T): T[] {
    const copy = [...this];
    copy.splice(index, 1, value);
    return copy;
  },
});

supply(Map, {
  groupBy<T, K>(things: Iterable<T>, keyOf: (thing: T, index: number) => K): Map<K, T[]> {
    const groups = new Map<K, T[]>();
    [...things].forEach((thing, index) => {
      const key = keyOf(thing, index);
      if (groups.has(key)) groups.get(key)!.push(thing);
      else groups.set(key, [thing]);
    });
    return groups;
  },
});
