/** Names the failed elements from what the nodes see: a pure function. */

import type { Layout } from "./layout.ts";
import { type Observation, observationsOf, SEEN, type View } from "./observations.ts";
import { smallestSet } from "./smallest_set.ts";

/** After a repair, connections take this long to be made again. */
export const MENDING_MS = 5000;
/** So small that no preference outweighs an element fewer. */
const RANK_COST = 2 ** -30;

export interface Fault {
  element: string;
  /** Each of these would explain the same in its place. */
  alternatives: string[];
  /** `damaged` still carries frames, but spoils them. `no_port` is a serial port that does not open. */
  sign: "silent" | "damaged" | "no_port";
}

export interface Verdict {
  faults: Fault[];
  /** The elements that have just been seen to work again, and until when what is still down behind them is excused. */
  mending: Record<string, number>;
}

export const NO_FAULTS: Verdict = { faults: [], mending: {} };

/** One of `suspects` has failed. */
interface Symptom {
  suspects: string[];
  sign?: Fault["sign"];
}

/** `views` are in the order of the layout's nodes, with nothing for a node that is not heard. */
export function diagnose(
  views: (View | undefined)[],
  { layout, before = NO_FAULTS, nowMs = 0 }: { layout: Layout; before?: Verdict; nowMs?: number },
): Verdict {
  const all = layout.nodes.flatMap((node, index) =>
    observationsOf(views[index], { node, layout, other: views[1 - index] })
  );
  const partsOf = ({ route, self }: Observation): string[] => self ? [...route, self] : route;
  const working = new Set(all.filter(({ state }) => state === "up").flatMap(partsOf));
  const existing = new Set(all.flatMap(partsOf));
  const downs = all.filter(({ state }) => state === "down" || state === "damaged");
  const closed = new Set(
    layout.nodes.flatMap((node, at) =>
      layout.lines.flatMap(({ ports }, index) => views[at]?.lines[index] === SEEN.no_port && ports?.[node] || [])
    ),
  );

  const mending = { ...before.mending };
  const symptoms: Symptom[] = [];
  // A fault stands until something works through it, or its port opens.
  for (const { element, alternatives, sign } of before.faults) {
    // A line that still refuses is judged anew below: the whole device may have stopped since.
    if (downs.some(({ self, refused }) => refused && self === element)) continue;
    const opened = sign === "no_port" && !closed.has(element) && views[layout.nodes.indexOf(element.split(".")[1]!)];
    const suspects = [element, ...alternatives].filter((each) => existing.has(each) && !working.has(each) && !opened);
    if (suspects.length > 0) symptoms.push({ suspects });
    else for (const each of [element, ...alternatives]) mending[each] = nowMs + MENDING_MS;
  }
  const behindDowns = new Set(downs.flatMap(({ route }) => route));
  for (const [element, untilMs] of Object.entries(mending)) {
    if (nowMs >= untilMs || !behindDowns.has(element)) delete mending[element];
  }

  const plugged = new Set(
    layout.nodes.flatMap((node, at) =>
      layout.paths.flatMap((path) => views[at]?.carrier[path] ? `cable.${node}.${path}` : [])
    ),
  );
  for (const { route, self, state } of downs) {
    if (route.some((element) => Object.hasOwn(mending, element))) continue;
    const left = route.filter((element) => !working.has(element));
    // A cable that has carrier may still be broken further on, but only when nothing else can be.
    const suspects = [left.filter((element) => !plugged.has(element)), left, [self!]].find(({ length }) => length > 0)!;
    symptoms.push({ suspects, sign: state === "damaged" ? "damaged" : "silent" });
  }
  return { faults: explain(symptoms, { layout, before, closed }), mending };
}

function explain(
  symptoms: Symptom[],
  { layout, before, closed }: { layout: Layout; before: Verdict; closed: Set<string> },
): Fault[] {
  const rankOf = ranking(layout);
  const byRank = (a: string, b: string): number => rankOf(a) - rankOf(b) || Number(a > b) - Number(a < b);
  const lists = [...new Map(symptoms.map(({ suspects }) => [suspects.join(), suspects])).values()];
  const named = new Set(smallestSet(lists, (element) => 1 + rankOf(element) * RANK_COST));
  const culprits = ({ suspects }: Symptom): string[] => suspects.filter((element) => named.has(element));
  const own = Map.groupBy(symptoms.filter((symptom) => culprits(symptom).length === 1), (each) => culprits(each)[0]!);
  const signsBefore = new Map(before.faults.map(({ element, sign }) => [element, sign]));
  return [...named].sort(byRank).map((element): Fault => {
    const explained = own.get(element)!;
    const signs = new Set(explained.map(({ sign }) => sign));
    const alternatives = explained[0]!.suspects.filter((other) =>
      other !== element && explained.every(({ suspects }) => suspects.includes(other))
    );
    const sign = closed.has(element)
      ? "no_port"
      : (["silent", "damaged"] as const).find((sign) => signs.has(sign)) ?? signsBefore.get(element) ?? "silent";
    return { element, alternatives: alternatives.sort(byRank), sign };
  });
}

/** Which of several equal explanations is named: the lowest. */
function ranking({ nodes, lines }: Layout): (element: string) => number {
  const ranks = new Map<string, number>([["switch.a", 2], ["switch.b", 2], ["sync", 2]]);
  for (const [index, node] of nodes.entries()) {
    ranks.set(`node.${node}`, index ? 0 : 1).set(`cable.${node}.a`, 3).set(`cable.${node}.b`, 3);
  }
  for (const { device, bus, ports } of lines) {
    ranks.set(`device.${device}`, 4);
    // A line to one device is known to people by that device.
    if (bus) ranks.set(bus.element, bus.shared ? 2 : 6);
    for (const port of Object.values(ports ?? {})) ranks.set(port, bus?.shared ? 3 : 7);
  }
  return (element) => ranks.get(element) ?? 5;
}
