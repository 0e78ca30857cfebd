/** The gateway's clock, as the feed tells it. It is never ahead of the real one, since each word of it took time to come. */

let heard: { utcMs: number; atMs: number } | undefined;

export function hearTime(time: string): void {
  heard = { utcMs: Date.parse(time), atMs: performance.now() };
}

/** Until then, the browser's own clock stands in. */
export function wasHeard(): boolean {
  return heard !== undefined;
}

/** The gateway's time now. */
export function gatewayTimeMs(): number {
  return heard ? Math.round(heard.utcMs + performance.now() - heard.atMs) : Date.now();
}

/** The gateway's time when it was last heard. */
export function lastHeardMs(): number {
  return heard?.utcMs ?? Math.round(performance.timeOrigin);
}
