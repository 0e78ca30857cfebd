/** What must hold after a soak. Each check gives its findings in words. */
import { globSync, readdirSync, readFileSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { TAKEOVER_MS } from "./cabinet.ts";
import { COUNTER } from "./traffic.ts";

const COMPARED = [COUNTER, "conveyor.zone1.temp", "press6.die8.recipe24", "board12.relay16.contact"];
/** A write that reaches its device later than this after it was asked for is an old order. */
const OLDEST_WRITE_MS = 5000;
/** How far the last quarter of a run may lie above the quarter before it. */
const ALLOWED = { MiB: (before) => before * 1.15, handles: (before) => before + 8, threads: (before) => before + 4 };

function rows(path, query, ...values) {
  using database = new DatabaseSync(path, { readOnly: true, timeout: 5000 });
  return database.prepare(query).all(...values);
}

const some = (list, what) => list.length ? [`${list.length} ${what}: ${list.slice(0, 12).join(", ")}`] : [];
const nameOf = ({ tag, value, node, outcome }) => `${tag}=${value} (${node}, ${outcome})`;

export function checkWrites(writes) {
  const that = (test, what) => some(writes.filter(test).map(nameOf), what);
  const done = writes.filter(({ outcome, arrivals }) => outcome === "done" && arrivals.length > 0)
    .sort((a, b) => a.arrivals[0] - b.arrivals[0]);
  // The role cannot go to the other node and come back within one takeover.
  const turns = done.filter(({ node }, index) => node !== done[index - 1]?.node);
  const mingled = turns.filter(({ arrivals }, index) => turns[index + 1]?.arrivals[0] - arrivals[0] < TAKEOVER_MS / 2);
  return [
    ...done.length ? [] : ["no write was done"],
    ...that(({ arrivals }) => arrivals.length > 1, "writes arrived twice"),
    ...that(({ askedMs, arrivals }) => arrivals[0] - askedMs > OLDEST_WRITE_MS, "writes arrived late"),
    ...that(({ outcome, arrivals }) => outcome === "done" && !arrivals.length, "writes were done and never arrived"),
    ...that(({ outcome, arrivals }) => /refused|not_sent/.test(outcome) && arrivals.length, "denied writes arrived"),
    ...some(mingled.map(nameOf), "writes came between the other node's"),
  ];
}

export function checkJournals(nodes, { writes }) {
  const held = nodes.map(({ data }) => rows(`${data}/site.sqlite`, "select * from entries order by logical, run"));
  const names = held.map((entries) => new Set(entries.map(({ run, sequence }) => `${run}/${sequence}`)));
  const recorded = new Set(
    held[0].filter(({ kind }) => kind === "write").map(({ key, data }) => `${key} ${/"value":(\d+)/.exec(data)?.[1]}`),
  );
  const unrecorded = writes.filter((write) => write.outcome === "done" && !write.unrecorded)
    .filter(({ tag, value }) => !recorded.has(`${tag} ${value}`));
  // The plant keeps raising alarms, so the newest entries may be on their way.
  const settledMs = held[0].at(-1).time - 5000;
  return [
    ...nodes.flatMap(({ name }, index) =>
      some(
        held[1 - index].filter(({ run, sequence, time }) => time < settledMs && !names[index].has(`${run}/${sequence}`))
          .map(({ kind, key }) => `${kind} ${key}`),
        `entries are missing on ${name}`,
      )
    ),
    ...some(unrecorded.map(nameOf), "writes that were done are not in the journal"),
  ];
}

/** Whatever a node showed is in both histories and at the broker, and the histories have the same values. */
export function checkHistories(nodes, { shown, published, until }) {
  const goodOf = ({ data }, tag) =>
    globSync(`${data}/history/2*/*.sqlite`).flatMap((path) =>
      rows(path, "select value from samples where tag = ? and quality = 'good' and time < ?", tag, until)
    ).map(({ value }) => value);
  const findings = some([...shown.difference(published)], "values never reached the broker");
  for (const tag of COMPARED) {
    const values = nodes.map((node) => new Set(goodOf(node, tag)));
    const expected = values[0].union(values[1]).union(tag === COUNTER ? shown : new Set());
    if (expected.size === 0) findings.push(`${tag} has no history`);
    nodes.forEach(({ name }, index) =>
      findings.push(...some([...expected.difference(values[index])], `values of ${tag} are missing on ${name}`))
    );
  }
  return findings;
}

export function checkFiles({ data }) {
  const damaged = globSync(`${data}/**/*.sqlite`)
    .filter((path) => rows(path, "pragma integrity_check")[0].integrity_check !== "ok");
  return some([...damaged, ...globSync(`${data}/**/*.corrupt-*`)], "files are damaged");
}

export function usageOf(pid) {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const field = (name) => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]);
  return {
    MiB: Math.round(field("VmRSS") / 1024),
    handles: readdirSync(`/proc/${pid}/fd`).length,
    threads: field("Threads"),
  };
}

/** Compares the medians of the two halves of one process's usages. */
export function levelsOf(usages, { isWarm }) {
  const halves = [usages.slice(0, usages.length >> 1), usages.slice(usages.length >> 1)];
  return Object.entries(ALLOWED).map(([what, most]) => {
    const [before, after] = halves.map((half) =>
      half.map((each) => each[what]).sort((a, b) => a - b)[half.length >> 1]
    );
    return { words: `${before} to ${after} ${what}`, grew: after > most(before) && (isWarm || what !== "MiB") };
  });
}
