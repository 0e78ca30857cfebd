import type { VNode } from "preact";
import type { Histogram } from "../../../gateway/core/views/views.ts";
import { formatCount, formatDuration } from "../core/format.ts";
import { deviceTexts } from "./texts.ts";

export function ResponseTimes({ histogram: { boundsMs, counts, meanMs } }: { histogram: Histogram }): VNode {
  const t = deviceTexts();
  const most = Math.max(...counts);
  return (
    <section class="panel stack">
      <div class="row">
        <h2 class="grow">{t.responseTimes}</h2>
        {meanMs !== null && <span class="muted">{t.mean} {formatDuration(meanMs)}</span>}
      </div>
      {most > 0
        ? (
          <div class="histogram">
            {counts.map((count, i) => (
              <div key={i}>
                <span>{count > 0 && formatCount(count)}</span>
                <i style={{ height: `${Math.ceil(110 * count / most)}px` }} />
                <span class="muted">
                  {i < boundsMs.length ? `≤${short(boundsMs[i]!)}` : `>${short(boundsMs.at(-1)!)}`}
                </span>
              </div>
            ))}
          </div>
        )
        : <p class="muted">{t.noReplies}</p>}
    </section>
  );
}

function short(ms: number): string {
  return ms < 1000 ? String(ms) : `${ms / 1000}s`;
}
