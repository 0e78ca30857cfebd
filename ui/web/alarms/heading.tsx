import type { ComponentChildren, VNode } from "preact";
import { place, setParams } from "../core/router.ts";
import { Filter } from "../parts/filter.tsx";
import { Tabs } from "../parts/tabs.tsx";
import { alarmTexts } from "./texts.ts";

/** The title and the tabs that the alarm pages share. `children` stand at the right. */
export function AlarmHeading({ current, children }: { current?: string; children?: ComponentChildren }): VNode {
  const t = alarmTexts();
  return <Tabs title={t.title} tabs={t.tabs} current={current}>{children}</Tabs>;
}

export function PriorityFilter(): VNode {
  const t = alarmTexts();
  return (
    <Filter
      label={t.priority}
      all={t.allPriorities}
      options={Object.entries(t.priorities)}
      value={place.value.params.priority}
      onChoose={(priority) => setParams({ priority, before: undefined })}
    />
  );
}
