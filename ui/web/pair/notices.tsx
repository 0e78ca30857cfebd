import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { isLive } from "../core/feed.ts";
import { said } from "../core/said.ts";
import { Notice } from "../parts/marks.tsx";
import { arrival, findPeer, followPair, moveToPeer, pairView, roleChanges } from "./follow.ts";
import { pairTexts } from "./texts.ts";

/** An announcement goes by itself, since nobody touches a wall display. */
const ANNOUNCE_MS = 60_000;
const REACH_EVERY_MS = 5000;

/** On every page of a pair: what has just happened to the roles, and that this node is the standby. */
export function PairNotices(): VNode {
  const t = pairTexts();
  useEffect(followPair, []);
  const { own, peer } = pairView.value ?? {};
  const standby = isLive.value && own?.role === "standby";
  return (
    <>
      <Announcement />
      <Notice level="normal">
        {standby && (
          <div class="row">
            <span class="grow">{peer?.role === "active" ? t.standby(own.node, peer.node) : t.alone(own.node)}</span>
            {peer?.role === "active" && <MoveButton node={peer.node} />}
          </div>
        )}
      </Notice>
    </>
  );
}

function Announcement(): VNode | null {
  const t = pairTexts();
  const [changes, came] = [roleChanges.value, arrival.value];
  const dismiss = (): void => {
    roleChanges.value = [];
    arrival.value = undefined;
  };
  useEffect(() => {
    const timer = came?.unsure ? undefined : setTimeout(dismiss, ANNOUNCE_MS);
    return () => clearTimeout(timer);
  }, [changes, came]);
  if (changes.length === 0 && !came) return null;
  const sentences = [
    ...came ? [t.moved(came.from)] : [],
    ...changes.map((change) => t.became(change.node, t.role[change.role], said(change, "reason"))),
    ...came?.unsure ? [t.unsure] : [],
  ];
  return (
    <Notice level="warning">
      <div class="row">
        <span class="grow">{sentences.join(" ")}</span>
        <button type="button" onClick={dismiss}>{t.seen}</button>
      </div>
    </Notice>
  );
}

/** Opens the page on show on the other node, still signed in. */
export function MoveButton({ node }: { node: string }): VNode {
  const t = pairTexts();
  const [failed, setFailed] = useState(false);
  return (
    <>
      {failed && <Unreachable />}
      <button type="button" onClick={async () => setFailed(!await moveToPeer())}>{t.move(node)}</button>
    </>
  );
}

/** Warns, while there is time to mend it, that this browser could not follow a takeover. */
export function ReachNotice(): VNode {
  const heard = pairView.value?.peer.role !== undefined;
  const [misses, setMisses] = useState(0);
  useEffect(() => {
    setMisses(0);
    if (!heard) return;
    const look = (): void => void findPeer().then((found) => setMisses((misses) => found ? 0 : misses + 1));
    const timer = setInterval(look, REACH_EVERY_MS);
    look();
    return () => clearInterval(timer);
  }, [heard]);
  return <Notice level="warning">{heard && isLive.value && misses > 1 && <Unreachable />}</Notice>;
}

function Unreachable(): VNode {
  const t = pairTexts();
  const { peer, urls } = pairView.value!;
  return (
    <span>
      {t.unreachable(peer.node)} {urls.length > 0 ? t.tryOnce : t.noAddress}
      {urls.map((url) => (
        <span key={url}>
          {" "}
          <a href={url} target="_blank" rel="noreferrer">{url}</a>
        </span>
      ))}
    </span>
  );
}
