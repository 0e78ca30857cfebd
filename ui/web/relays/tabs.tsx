import type { ComponentChildren, VNode } from "preact";
import { Tabs } from "../parts/tabs.tsx";
import { relayTexts } from "./texts.ts";

/** The heading of the three lists, with the way to the other two. */
export function RelayTabs({ children }: { children?: ComponentChildren }): VNode {
  const t = relayTexts();
  const tabs = { cabinets: t.cabinets, "to-replace": t.toReplace, register: t.register };
  return <Tabs title={t.title} tabs={tabs}>{children}</Tabs>;
}
