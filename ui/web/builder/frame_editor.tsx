import type { ComponentChildren, VNode } from "preact";
import type { FieldKind, Path } from "../../../drivers/custom/protocol_file.ts";
import { said } from "../core/said.ts";
import { Mark } from "../parts/marks.tsx";
import { Bytes, Values } from "./bytes.tsx";
import { CheckFinder } from "./check_finder.tsx";
import { Plain, Problems } from "./controls.tsx";
import { fieldOfKind, FieldRow } from "./field_row.tsx";
import { exchange, listAt, pasted, refreshSoon, set, shown } from "./state.ts";
import { builderTexts } from "./texts.ts";

interface Props {
  title: string;
  path: Path;
  /** Those that the frame can have. */
  kinds: readonly FieldKind[];
  /** Which pasted frame is compared with it. */
  paste?: "request" | "reply";
  /** Buttons beside the title. */
  children?: ComponentChildren;
}

/** One frame: its bytes as they would be sent, its fields, and a frame from the manual to hold against it. */
export function FrameEditor({ title, path, kinds, paste, children }: Props): VNode {
  const t = builderTexts();
  const fields = listAt(path);
  const view = shown.value?.frames.find((frame) => frame.path.join() === path.join());
  return (
    <section class="panel stack frame" aria-label={title}>
      <div class="frame-head">
        <div class="row">
          <h2>{title}</h2>
          <span class="grow muted small">
            {paste === "request" && fields.length > 0 && said(shown.value, "sample")}
          </span>
          {children}
        </div>
        {view && fields.length > 0 && <Bytes view={view} />}
      </div>
      {paste && <Pasted which={paste} />}
      {fields.length === 0 ? <p class="muted">{t.noFields}</p> : <Problems path={path} under={false} />}
      <ol>{fields.map((_, index) => <FieldRow key={index} path={[...path, index]} kinds={kinds} />)}</ol>
      <div class="adders" role="group" aria-label={t.addField}>
        <span class="muted small">{t.addField}</span>
        {kinds.map((kind) => (
          <button
            key={kind}
            type="button"
            class={`kind-${kind}`}
            title={t.kindHelp[kind]}
            onClick={() => set([...path, fields.length], fieldOfKind(kind))}
          >
            {t.choices[kind]}
          </button>
        ))}
      </div>
      <CheckFinder key={path.join()} path={path} view={view} />
    </section>
  );
}

function Pasted({ which }: { which: "request" | "reply" }): VNode {
  const t = builderTexts();
  const key = exchange.value.join();
  const texts = pasted.value[key] ?? {};
  const view = texts[which] ? shown.value?.pasted[which] : undefined;
  const change = (text: string): void => {
    pasted.value = { ...pasted.value, [key]: { ...texts, [which]: text } };
    refreshSoon();
  };
  const request = shown.value?.pasted.request;
  const examples = listAt(["examples"]);
  const example = { request: texts.request ?? "", reply: texts.reply ?? "" };
  const kept = examples.some((each) => JSON.stringify(each) === JSON.stringify(example));
  return (
    <div class="stack pasted">
      <Plain
        label={t.paste[which]}
        width="wide"
        hint="02 30 31 …   <STX>01…"
        value={texts[which] ?? ""}
        onInput={change}
      />
      {view && <Bytes view={view} />}
      {view && !view.fault && (
        <div class="row">
          <Mark level="normal">{view.path.at(-1) === which ? t.fits : t.fitsError}</Mark>
          <span class="muted">{said(view, "words")}</span>
          <Values values={view.values ?? []} />
          {which === "reply" && request && !request.fault && (
            <button
              type="button"
              disabled={kept}
              onClick={() => set(["examples", examples.length], example)}
            >
              {kept ? t.exampleKept : t.keepExample}
            </button>
          )}
        </div>
      )}
    </div>
  );
}
