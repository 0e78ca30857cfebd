import type { VNode } from "preact";
import type { DemoNode } from "../../server/shapes.ts";
import { call, may } from "../core/api.ts";
import { useAnswer } from "../core/use_answer.ts";
import { pairTexts } from "./texts.ts";

const URL = "/api/demo/nodes";

/** Buttons that kill and restart each node. Only `twinline demo --pair` answers, so only it shows them. */
export function DemoNodes(): VNode | null {
  return useAnswer(URL).data && may("operator") ? <Buttons /> : null;
}

function Buttons(): VNode {
  const t = pairTexts();
  const { data: nodes = [] } = useAnswer<DemoNode[]>(URL, { everyMs: 500 });
  return (
    <section class="panel stack">
      <h2>{t.demo}</h2>
      <div class="columns">
        {nodes.map(({ node, running }) => (
          <div key={node} class="row" role="group" aria-label={node}>
            <span class="grow number">{node}</span>
            <div class="joined">
              {(["kill", "restart"] as const).map((action) => (
                <button
                  key={action}
                  type="button"
                  disabled={running === (action === "restart")}
                  onClick={() => call(URL, { method: "POST", body: { node, action } })}
                >
                  {t.demoAction[action]}
                </button>
              ))}
            </div>
          </div>
        ))}
      </div>
      <p class="muted small">{t.demoHint}</p>
    </section>
  );
}
