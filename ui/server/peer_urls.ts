/** Where a browser may find the other node's pages. */

import { formatEndpoint } from "../../gateway/core/line/line_url.ts";
import { type PairNode, PATHS } from "../../gateway/redundancy/pair/api.ts";

/** How a node serves its pages, as its heartbeats say. */
export type WebPlace = {
  https: boolean;
  port: number;
  /** The one address that it listens on or, if it listens on `all`, a few of its machine's. */
  hosts: string[];
  all: boolean;
};

/** A heartbeat must fit one Ethernet frame. */
const MAX_HOSTS = 6;

/** This node's own place. */
export function webPlace({ host, port, https }: { host: string; port: number; https: boolean }): WebPlace {
  const all = host === "0.0.0.0" || host === "::";
  const cards = (): string[] =>
    Deno.networkInterfaces().filter(({ family, address }) => family === "IPv4" && !isLoopback(address))
      .map(({ address }) => address).slice(0, MAX_HOSTS);
  return { https, port, all, hosts: all ? cards() : [host] };
}

/** Origins, the likeliest first: the more an address is like the one `asked` of this node, the surer its network. */
export function peerUrls(node: PairNode, { place, asked }: { place?: WebPlace; asked: string }): string[] {
  if (node.web) return [node.web];
  if (!place) return [];
  const hosts = new Set([...place.all ? PATHS.flatMap((path) => node[path] ?? []) : [], ...place.hosts]);
  const alike = (host: string): number => {
    const differs = host.split(/[.:]/).findIndex((part, at) => part !== asked.split(/[.:]/)[at]);
    return differs < 0 ? 8 : differs;
  };
  // To a browser elsewhere, loopback is its own machine.
  return [...hosts].filter((host) => !isLoopback(host) || isLoopback(asked)).sort((a, b) => alike(b) - alike(a))
    .map((host) => `${place.https ? "https" : "http"}://${formatEndpoint({ host, port: place.port })}`);
}

function isLoopback(host: string): boolean {
  return /^(127\.|localhost$|\[?::1\]?$)/.test(host);
}
