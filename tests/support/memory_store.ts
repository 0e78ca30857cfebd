import { createHash } from "node:crypto";

const QUALITIES = ["good", "stale", "bad"];

/** A journal and a history in memory, for tests on a simulated clock. `facts` and `samples` show what they were given. */
export function memoryStore() {
  const facts = [];
  const latest = new Map();
  const files = new Map();
  const tags = new Map();
  const samples = new Map();
  const append = (id, timeMs, value, quality) => {
    const { name, kind } = tags.get(id);
    samples.getOrInsert(name, []).push({
      timeMs,
      value: quality === 2 ? null : kind === "bool" ? value !== 0 : value,
      quality: QUALITIES[quality],
    });
  };
  const journal = {
    append: (added) =>
      Promise.resolve(added.map((fact) => {
        const entry = {
          timeMs: 0,
          ...JSON.parse(JSON.stringify(fact)),
          run: "run",
          sequence: facts.length,
          logical: facts.length,
        };
        facts.push(entry);
        return entry;
      })),
    state(kind) {
      const winners = new Map();
      for (const fact of facts) {
        if (fact.kind === kind && fact.state && winners.get(fact.key)?.state !== "final") winners.set(fact.key, fact);
      }
      return Promise.resolve([...winners.values()]);
    },
    entries: ({ kinds, key, limit }) =>
      Promise.resolve(
        facts.filter((fact) => (!kinds || kinds.includes(fact.kind)) && (!key || fact.key === key)).reverse().slice(
          0,
          limit,
        ),
      ),
    putLatest(values) {
      for (const [key, value] of Object.entries(values)) {
        if (value === undefined) latest.delete(key);
        else latest.set(key, JSON.parse(JSON.stringify(value)));
      }
      return Promise.resolve();
    },
    latest: (prefix) => Promise.resolve(Object.fromEntries([...latest].filter(([key]) => key.startsWith(prefix)))),
    putFile(content) {
      const hash = createHash("sha256").update(content).digest("hex");
      files.set(hash, content);
      return Promise.resolve(hash);
    },
    file: (hash) => Promise.resolve(files.get(hash)),
  };
  const history = {
    configure() {},
    define: (id, tag) => tags.set(id, tag),
    retire: (id) => tags.delete(id),
    append,
    appendText: append,
    insert(past, { replace } = {}) {
      for (const { id, timeMs, value, quality } of past) {
        const kept = samples.get(tags.get(id).name);
        const at = kept.findIndex((sample) => sample.timeMs === timeMs);
        if (at >= 0 && !replace) continue;
        if (at >= 0) kept.splice(at, 1);
        append(id, timeMs, typeof value === "boolean" ? Number(value) : value, quality);
        kept.sort((a, b) => a.timeMs - b.timeMs);
      }
    },
    flush: () => Promise.resolve(),
    onLate: () => () => {},
    samples: ({ tag, fromMs, toMs }) =>
      Promise.resolve({ samples: (samples.get(tag) ?? []).filter(({ timeMs }) => timeMs >= fromMs && timeMs < toMs) }),
    status: () => ({ written: 0, dropped: 0 }),
  };
  return { journal, history, facts, samples };
}
