import type { ComponentChildren, VNode } from "preact";
import { link, place } from "../core/router.ts";

interface Props {
  title: string;
  /** Each tab's text, by its page's path. */
  tabs: Record<string, string>;
  /** The tab to mark, on a page that has none of its own. */
  current?: string;
  children?: ComponentChildren;
}

/** The heading that a group of pages shares, with the way to each. `children` stand at the right. */
export function Tabs({ title, tabs, current = place.value.path, children }: Props): VNode {
  return (
    <div class="row page-tabs">
      <h1>{title}</h1>
      <div class="joined grow">
        {Object.entries(tabs).map(([path, text]) => (
          <a key={path} class="button" href={link(path)} aria-current={path === current ? "page" : undefined}>{text}</a>
        ))}
      </div>
      {children}
    </div>
  );
}
