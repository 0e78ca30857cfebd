import type { ComponentChildren, VNode } from "preact";
import { feedState } from "../core/feed.ts";
import { Notice } from "./marks.tsx";

/** What a page shows when it has nothing: why, and what to do next. */
export function Empty({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <div class="panel empty stack">
      <h2>{title}</h2>
      <p class="muted">{children}</p>
    </div>
  );
}

/** Labelled figures. One with no value is left out. */
export function Facts({ facts }: { facts: [label: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {facts.filter(([, value]) => value !== undefined).map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Why a page's request failed, unless the shell is already saying that the gateway is lost. */
export function Failure({ error }: { error?: string }): VNode {
  return <Notice level="fault">{feedState.value !== "lost" && error}</Notice>;
}
