import type { Path } from "../pair/api.ts";
import type { Layout, LineLayout } from "./layout.ts";

/** What a node sees on a line. `no_port` is down because its own serial port does not open, and `refused` because the far end turns the connection away. */
export const SEEN = { up: "u", down: "d", damaged: "x", no_port: "p", refused: "r", unknown: "?" } as const;

/** All that one node sees. */
export interface View {
  /** A letter of {@link SEEN} for each of the layout's lines. */
  lines: string;
  paths: Partial<Record<Path, "up" | "down">>;
  /** Of the cards for which the system tells. */
  carrier: Partial<Record<Path, boolean>>;
}

/** Something that works only if every element on its route does. */
export interface Observation {
  state: "up" | "down" | "damaged" | "unknown";
  route: string[];
  /** What it is called when it is down and its whole route is known to work. */
  self?: string;
  refused?: boolean;
}

const STATES: Record<string, Observation["state"]> = {
  [SEEN.up]: "up",
  [SEEN.down]: "down",
  [SEEN.no_port]: "down",
  [SEEN.refused]: "down",
  [SEEN.damaged]: "damaged",
};

/** The elements between a node and a device, both included. A single node is running, so it is no suspect. */
export function routeOf(line: LineLayout, { node, layout }: { node: string; layout: Layout }): string[] {
  return [
    layout.nodes.length > 1 && `node.${node}`,
    line.network && `cable.${node}.${line.network}`,
    line.network && `switch.${line.network}`,
    line.ports?.[node],
    line.bus?.element,
    line.cable,
    `device.${line.device}`,
  ].filter((element) => typeof element === "string");
}

/**
 * Where a failure tells its own place. A refusal has crossed the network both ways, so no cable or switch is its cause.
 * It clears none of them either: it may be seconds old, since a line that is down is not tried again for a verdict.
 */
function suspectsOf(line: LineLayout, { letter, node }: { letter: string; node: string }): string[] | undefined {
  if (letter === SEEN.refused) return [line.bus?.element ?? `device.${line.device}`];
  return letter === SEEN.no_port && line.ports ? [line.ports[node]!] : undefined;
}

/** What a node's view says, route by route. With no view, all is unknown. */
export function observationsOf(
  view: View | undefined,
  { node, layout, other }: { node: string; layout: Layout; other?: View },
): Observation[] {
  const { nodes, paths, lines } = layout;
  const ends = nodes.map((name) => `node.${name}`);
  const all = lines.map((line, index): Observation => {
    const letter = view?.lines[index] ?? SEEN.unknown;
    const route = suspectsOf(line, { letter, node }) ?? routeOf(line, { node, layout });
    const self = `line.${node}.${line.device}.${line.side}`;
    return { state: STATES[letter] ?? "unknown", route, self, refused: letter === SEEN.refused };
  });
  for (const path of paths) {
    const between = path === "sync" ? ["sync"] : [`switch.${path}`, ...nodes.map((name) => `cable.${name}.${path}`)];
    all.push({ state: view?.paths[path] ?? "unknown", route: [...ends, ...between], self: `path.${path}` });
    if (view?.carrier[path] !== false) continue;
    // A switch that gives the other node carrier has power, so it is not what took this node's.
    const dark = other?.carrier[path] ? [] : [`switch.${path}`];
    const route = path === "sync" ? [...ends, "sync"] : [`node.${node}`, `cable.${node}.${path}`, ...dark];
    all.push({ state: "down", route, self: `path.${path}` });
  }
  return all;
}
