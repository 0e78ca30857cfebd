import type { VNode } from "preact";
import type { RedundancyView } from "../../server/routes/redundancy.ts";
import { link } from "../core/router.ts";
import { shellTexts } from "../shell/texts.ts";
import { BOX, type Box, type Look, sketchOf, WIDTH, type Wire } from "./sketch.ts";
import { redundancyTexts } from "./texts.ts";

const LOOKS: Look[] = ["used", "spare", "cut", "maybe", "failed"];

/** The live drawing, with a cross on each failed part. */
export function Drawing({ view, current }: { view: RedundancyView; current: boolean }): VNode {
  const t = redundancyTexts();
  const { wires, boxes, height, hidden } = sketchOf(view);
  return (
    <section class={current ? "panel stack network" : "panel stack network outdated"}>
      <svg viewBox={`0 0 ${WIDTH} ${height}`} role="group" aria-label={t.drawing}>
        {wires.map((wire) => <WireShape key={wire.element} {...wire} />)}
        {boxes.map((box) => <BoxShape key={box.element} box={box} view={view} />)}
      </svg>
      <div class="row small muted">
        {LOOKS.map((look) => (
          <span key={look} class="mark">
            <svg width="36" height="18" class={look} aria-hidden="true">
              <path class="wire" d="M0 9H36" />
              <Sign look={look} x={18} y={9} />
            </svg>
            {t.legend[look]}
          </span>
        ))}
        {hidden > 0 && <span class="grow number">{t.more(hidden)}</span>}
      </div>
    </section>
  );
}

function WireShape({ element, look, kind, letter, from: [x1, y1], to: [x2, y2] }: Wire): VNode {
  const t = redundancyTexts();
  const [, name = ""] = element.split(".");
  const label = element.startsWith("switch.") ? t.switch(name.toUpperCase()) : name;
  const sign = {
    rail: { x: x1 + 14, y: y1 },
    sync: { x: (x1 + x2) / 2, y: y1 },
    drop: { x: x1, y: y1 + Math.sign(y2 - y1) * 20 },
  };
  return (
    <g class={`${look} ${kind}`} data-element={element} data-look={look}>
      <title>{element}: {t.legend[look]}</title>
      <path class="wire" d={`M${x1} ${y1}L${x2} ${y2}`} />
      {kind === "drop" && <circle class="joint" cx={x2} cy={y2} r="5" />}
      {kind === "rail" && <text x={x1 - 8} y={y1 + 5} text-anchor="end">{shortened(label, 16)}</text>}
      {kind === "sync" && <text x={x1 + 10} y={y1 - 7}>{t.sync}</text>}
      {letter && <text class="small" x={x1 + 9} y={y1 - 4}>{letter}</text>}
      <Sign look={look} {...sign[kind]} />
    </g>
  );
}

function BoxShape({ box: { element, look, x, y }, view }: { box: Box; view: RedundancyView }): VNode {
  const t = redundancyTexts();
  const [kind, name = ""] = element.split(".");
  const role = kind !== "node" ? undefined : name === view.node ? view.role : view.peer?.heard && view.peer.role;
  const under = kind === "node" && (role ? shellTexts().role[role] : t.notHeard);
  const shape = (
    <g class={role === "active" && look !== "failed" ? "used" : look} data-element={element} data-look={look}>
      <title>{element}</title>
      <rect class="wire" x={x - BOX.width / 2} y={y} width={BOX.width} height={BOX.height} rx="4" />
      <text class="name" x={x} y={y + (under ? 18 : 26)}>{name === role ? t.gateway : shortened(name, 12)}</text>
      {under && <text class="small" x={x} y={y + 35} text-anchor="middle">{under}</text>}
      <Sign look={look} x={x + BOX.width / 2} y={y + 10} />
    </g>
  );
  return kind === "device" ? <a href={link("device", { name })}>{shape}</a> : shape;
}

/** So that no state rests on colour. */
function Sign({ look, x, y }: { look: Look; x: number; y: number }): VNode | null {
  if (look !== "failed" && look !== "maybe") return null;
  return (
    <g class="sign" transform={`translate(${x} ${y})`}>
      <circle r="9" />
      {look === "failed" ? <path d="M-4 -4L4 4M4 -4L-4 4" /> : <text y="5">?</text>}
    </g>
  );
}

function shortened(text: string, most: number): string {
  return text.length > most ? `…${text.slice(1 - most)}` : text;
}
