import { signal } from "@preact/signals";

export type Params = Record<string, string | number | undefined>;

const UNDOABLE = "undoable";

/** `#/PATH/NAME?PARAMS`. All that a view needs is here, so a link restores it. */
export const place = signal(parse());

addEventListener("hashchange", () => place.value = parse());

/** `?a=1&b=2`, without those that are empty. */
export function query(params: Params): string {
  const given = Object.entries(params).filter(([, value]) => value !== undefined && value !== "");
  return given.length > 0 ? `?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}` : "";
}

export function link(path: string, { name, ...params }: Params = {}): string {
  return `#/${path}${name ? `/${encodeURIComponent(name)}` : ""}${query(params)}`;
}

/** Goes somewhere without adding to the browser's history. */
export function replace(hash: string): void {
  history.replaceState(history.state, "", hash);
  place.value = parse();
}

/** Changes some parameters of the page on show. With `undoable`, the browser's Back takes that back. */
export function setParams(changes: Params, { undoable = false } = {}): void {
  const { path, name, params } = place.value;
  const hash = link(path, { ...params, ...changes, name });
  if (undoable && hash !== location.hash) history.pushState(UNDOABLE, "", hash);
  replace(hash);
}

/** Whether Back would stay on this page, and take back a change. */
export function canUndo(): boolean {
  return place.value && history.state === UNDOABLE;
}

function parse(): { path: string; name: string; params: Record<string, string | undefined> } {
  const [, path = "", name = "", search = ""] = /^#\/([^/?]*)\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  // URLSearchParams decodes a broken escape where decodeURIComponent would throw.
  const decoded = new URLSearchParams(`name=${name}`).get("name")!;
  return { path, name: decoded, params: Object.fromEntries(new URLSearchParams(search)) };
}
