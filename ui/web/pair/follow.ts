/** Keeps a page of a pair ready to move to the other node, and moves it when its own stops answering. */
import { signal } from "@preact/signals";
import type { NodeRole, PeerView } from "../../server/routes/peer.ts";
import { call, hasUnsureOrder } from "../core/api.ts";
import { chooseLanguage, language } from "../core/language.ts";
import { link, place, replace } from "../core/router.ts";

const EVERY_MS = 1000;
/** After a miss, until the other node has taken over. */
const AGAIN_MS = 250;
const ANSWER_MS = 1500;
/** One miss may be a connection that had gone stale. */
const MISSES_TO_MOVE = 2;
const ARRIVAL = "arrive";

export const pairView = signal<PeerView | undefined>(undefined);
/** The latest change of each node's role, until the operator has seen it. */
export const roleChanges = signal<NodeRole[]>([]);
/** Set on a page that came here because its node was lost. `unsure`: an order had no clear outcome at the time. */
export const arrival = signal<{ from: string; unsure: boolean } | undefined>(undefined);

/** Follows the pair until the returned function is called. */
export function followPair(): () => void {
  let running = true;
  let misses = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const ask = async (): Promise<void> => {
    const { data, status } = await call<PeerView>("/api/session/peer", { timeoutMs: ANSWER_MS });
    if (data) take(data);
    misses = status === 0 || status >= 500 ? misses + 1 : 0;
    const found = misses >= MISSES_TO_MOVE ? await findPeer() : undefined;
    if (!running) return;
    if (found?.role === "active") go(found.url, { lost: true });
    // A browser may stay, as when the operator wants to keep unsaved work.
    timer = setTimeout(ask, found?.role === "active" ? 15 * EVERY_MS : misses > 0 ? AGAIN_MS : EVERY_MS);
  };
  void ask();
  return () => {
    running = false;
    clearTimeout(timer);
  };
}

/** The other node, at the first of its addresses that answers this browser. */
export async function findPeer(): Promise<NodeRole & { url: string } | undefined> {
  const { urls = [], probe, peer } = pairView.peek() ?? {};
  const tries = urls.map(async (url) => {
    const answer: NodeRole = await (await fetch(url + probe, { signal: AbortSignal.timeout(ANSWER_MS) })).json();
    return answer.node === peer?.node ? { ...answer, url } : undefined;
  }).map((tried) => tried.catch(() => undefined));
  for (const tried of tries) if (await tried) return tried;
}

/** Opens this page on the other node. Gives false if the browser reaches none of its addresses. */
export async function moveToPeer(): Promise<boolean> {
  const found = await findPeer();
  if (found) go(found.url, { lost: false });
  return found !== undefined;
}

/** On a page that has just come from the other node: takes up its sign-in, language and place. */
export async function arrive(): Promise<void> {
  if (place.peek().path !== ARRIVAL) return;
  const { pass, to, from, unsure, language: spoken } = place.peek().params;
  replace(to?.startsWith("#/") ? to : link(""));
  if (spoken === "en" || spoken === "ko") chooseLanguage(spoken);
  if (from) arrival.value = { from, unsure: unsure !== undefined };
  if (pass) await call("/api/session/peer", { method: "POST", body: { pass } });
}

/** The pass goes after the `#`, which reaches no server and no proxy, and the history keeps neither address. */
function go(url: string, { lost }: { lost: boolean }): void {
  const { pass, own } = pairView.peek()!;
  const why = lost ? { from: own.node, unsure: hasUnsureOrder() ? 1 : undefined } : {};
  location.replace(`${url}/${link(ARRIVAL, { pass, to: location.hash, language: language.peek(), ...why })}`);
}

function take(view: PeerView): void {
  const before = pairView.peek();
  const changed = (["own", "peer"] as const).filter((side) => {
    const { role } = view[side];
    return role && (before ? role !== before[side].role : side === "own" && arrival.peek());
  }).map((side) => view[side] as NodeRole);
  const standing = roleChanges.peek().filter(({ node, role }) =>
    [view.own, view.peer].some((now) => now.node === node && now.role === role)
  );
  if (changed.length > 0 || standing.length < roleChanges.peek().length) roleChanges.value = [...standing, ...changed];
  pairView.value = view;
}
