import type { Side } from "../../core/devices/config.ts";
import { MEDIA, type Mismatch, type RingFault, type StationView } from "./api.ts";
import { has, type Status } from "./frames.ts";

/** What one station knows of another, or of itself. */
interface Known {
  name: string;
  /** Nothing if it is not heard. */
  status?: Status;
  mismatch?: Mismatch;
}

interface Verdict {
  faults: RingFault[];
  stations: Pick<StationView, "state" | "media">[];
}

/** One direction between two live stations, as its receiver reports it. */
type Hop = { from: number; to: number; works: boolean };

/** Names the fewest parts that explain who hears whom. `noisy` are the media that bring `self` broken frames. */
export function diagnose(known: Known[], { self, noisy }: { self: number; noisy: Side[] }): Verdict {
  const heard = known.reduce((mask, { status }) => status ? mask | status.hears[0] | status.hears[1] : mask, 0);
  const live = [...known.keys()].filter((at) => known[at]!.status || has(heard, at));
  const isolated = live.length === 1 && known.length > 2;
  const stations = known.map(({ status }, at): Verdict["stations"][number] => ({
    state: status ? "up" : live.includes(at) ? "indirect" : isolated ? "unknown" : "lost",
    media: { a: "unknown", b: "unknown" },
  }));
  if (isolated) return { stations, faults: [{ kind: "isolated", station: known[self]!.name }] };
  const faults = known.flatMap(({ name: station, status, mismatch }, at): RingFault[] => {
    if (!live.includes(at)) return [{ kind: "lost", station, ...mismatch && { mismatch } }];
    return at !== self && status?.host === "stalled" ? [{ kind: "host", station }] : [];
  });
  for (const [index, medium] of live.length > 1 ? MEDIA.entries() : []) {
    const hops = live.flatMap((to) => {
      const mask = known[to]!.status?.hears[index];
      return mask === undefined ? [] : live.filter((from) => from !== to).map((from) => ({
        from,
        to,
        works: has(mask, from),
      }));
    });
    const found = faultsOf(medium, { hops, live, known });
    faults.push(...found.length === 0 && noisy.includes(medium) ? [{ kind: "noise", medium } as const] : found);
    for (const at of live) stations[at]!.media[medium] = stateOf(known[at]!.name, found);
  }
  // Deaf on both media is one fault, most often a firewall.
  const deaf = known.filter((_, at) => MEDIA.every((medium) => stations[at]!.media[medium] === "receiver"));
  const rest = faults.filter((fault) => fault.kind !== "receiver" || !deaf.some(({ name }) => name === fault.station));
  return { stations, faults: [...deaf.map(({ name }) => ({ kind: "isolated", station: name } as const)), ...rest] };
}

function faultsOf(medium: Side, { hops, live, known }: { hops: Hop[]; live: number[]; known: Known[] }): RingFault[] {
  let broken = hops.filter(({ works }) => !works);
  if (broken.length === 0) return [];
  if (broken.length === hops.length) return [{ kind: "switch", medium }];
  const working = hops.filter(({ works }) => works);
  const suspects = live.map((at) => ({
    at,
    mute: !working.some(({ from }) => from === at),
    deaf: !working.some(({ to }) => to === at),
  }));
  const faults: RingFault[] = [];
  for (;;) {
    const [best] = suspects.map((suspect) => ({
      ...suspect,
      left: broken.filter(({ from, to }) =>
        !(suspect.mute && from === suspect.at || suspect.deaf && to === suspect.at)
      ),
    })).sort((a, b) => a.left.length - b.left.length);
    if (!best || best.left.length === broken.length) break;
    const kind = best.mute && best.deaf ? "cable" : best.mute ? "transmitter" : "receiver";
    faults.push({ kind, station: known[best.at]!.name, medium });
    broken = best.left;
  }
  const stations = live.filter((at) => broken.some(({ from, to }) => at === from || at === to));
  return broken.length > 0
    ? [...faults, { kind: "path", medium, stations: stations.map((at) => known[at]!.name) }]
    : faults;
}

function stateOf(name: string, faults: RingFault[]): StationView["media"][Side] {
  const kind = faults.find((fault) => fault.kind === "switch" || "station" in fault && fault.station === name)?.kind;
  return kind === "transmitter" || kind === "receiver" ? kind : kind ? "down" : "up";
}
