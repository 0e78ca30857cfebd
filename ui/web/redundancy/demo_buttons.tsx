import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { DemoLine } from "../../server/shapes.ts";
import { call, may } from "../core/api.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Failure } from "../parts/layout.tsx";
import { redundancyTexts } from "./texts.ts";

const URL = "/api/demo/lines";
const ACTIONS = ["cut", "damage", "repair"] as const;

/** Buttons that break the simulated lines of one device, or of all. Only the demo answers, so only it shows them. */
export function DemoButtons({ device }: { device?: string }): VNode | null {
  const t = redundancyTexts();
  const first = useAnswer<DemoLine[]>(URL).data;
  const [last, setLast] = useState<{ data?: DemoLine[]; error?: string }>({});
  const lines = (last.data ?? first)?.filter((line) => !device || line.device === device) ?? [];
  if (lines.length === 0 || !may("operator")) return null;
  const act = async (body: DemoLine): Promise<void> => setLast(await call(URL, { method: "POST", body }));
  return (
    <section class="panel stack">
      <h2>{t.demo}</h2>
      <Failure error={last.error} />
      <div class="columns">
        {lines.map((line) => {
          const label = `${line.device} ${line.side.toUpperCase()}`;
          return (
            <div key={label} class="row" role="group" aria-label={label}>
              <span class="grow number">{label}</span>
              <div class="joined">
                {ACTIONS.map((action) => (
                  <button
                    key={action}
                    type="button"
                    aria-pressed={action !== "repair" && action === line.action}
                    onClick={() => act({ ...line, action })}
                  >
                    {t.demoAction[action]}
                  </button>
                ))}
              </div>
            </div>
          );
        })}
      </div>
    </section>
  );
}
