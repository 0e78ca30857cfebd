import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TagView } from "../../../server/shapes.ts";
import type { Catalogue } from "../use_catalogue.ts";
import { aligned, type Axis, replacedIn, restacked, spread } from "./arrange.ts";
import { type Bench, changeItem, remove } from "./bench.ts";
import { Field } from "./fields.tsx";
import { ItemForm } from "./item_form.tsx";
import { drawingTexts } from "./texts.ts";

const SHARES = [0, 0.5, 1];

interface Props {
  bench: Bench;
  tags: ReadonlyMap<string, TagView | undefined>;
  catalogue: Catalogue;
}

/** What can be done to the chosen items. */
export function ChoicePanel({ bench, tags, catalogue }: Props): VNode {
  const t = drawingTexts();
  const { items, ids, change } = bench;
  const item = ids.length === 1 && items.find(({ id }) => id === ids[0]);
  return (
    <section class="panel stack side">
      <div class="row">
        <button type="button" class="grow" onClick={() => bench.choose([])}>{t.back}</button>
        <button type="button" onClick={() => remove(bench)}>{t.remove}</button>
      </div>
      <div class="stack settings">
        {item
          ? (
            <ItemForm
              {...{ item, tags, catalogue }}
              onChange={(changes) =>
                changeItem(bench, { ...item, ...changes } as typeof item, `${item.id} ${Object.keys(changes)}`)}
            />
          )
          : <Aligning bench={bench} />}
        <div class="joined">
          {(["front", "back"] as const).map((to) => (
            <button
              key={to}
              type="button"
              class="grow"
              onClick={() => change(restacked(items, { ids, to }))}
            >
              {t.restack[to]}
            </button>
          ))}
        </div>
        <Replacing bench={bench} />
      </div>
    </section>
  );
}

function Aligning({ bench }: { bench: Bench }): VNode {
  const t = drawingTexts();
  const { items, ids, change } = bench;
  const buttons = (axis: Axis): VNode => (
    <div key={axis} class="joined">
      {SHARES.map((share, index) => (
        <button
          key={share}
          type="button"
          class="grow"
          onClick={() => change(aligned(items, { ...bench, axis, share }))}
        >
          {t.align[axis][index]}
        </button>
      ))}
    </div>
  );
  const axes = ["x", "y"] as const;
  return (
    <>
      <h2>{t.chosen(ids.length)}</h2>
      {axes.map(buttons)}
      <div class="joined">
        {axes.map((axis) => (
          <button
            key={axis}
            type="button"
            class="grow"
            disabled={ids.length < 3}
            onClick={() => change(spread(items, { ...bench, axis }))}
          >
            {t.spread[axis]}
          </button>
        ))}
      </div>
    </>
  );
}

function Replacing({ bench: { items, ids, change } }: { bench: Bench }): VNode {
  const t = drawingTexts();
  const [from, setFrom] = useState("");
  const [to, setTo] = useState("");
  return (
    <>
      <p class="muted small">{t.replaceHint}</p>
      <div class="pair">
        <Field label={t.find} value={from} onText={setFrom} />
        <Field label={t.replaceWith} value={to} onText={setTo} />
      </div>
      <button type="button" disabled={!from} onClick={() => change(replacedIn(items, { ids, from, to }))}>
        {t.replace}
      </button>
    </>
  );
}
