import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { LineView } from "../../../gateway/core/views/views.ts";
import type { Preview } from "../../../gateway/site/protocol_file/shapes.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { Mark } from "../parts/marks.tsx";
import { FileStep } from "./file_step.tsx";
import { exchangePaths, FramesStep, titleOf } from "./frames_step.tsx";
import { PortsStep } from "./ports_step.tsx";
import { ScanStep } from "./scan_step.tsx";
import { Start } from "./start.tsx";
import {
  failure,
  loadCatalogue,
  open,
  opened,
  refresh,
  showExchange,
  shown,
  type Step,
  step,
  textAt,
  tree,
  unsaved,
} from "./state.ts";
import { builderTexts } from "./texts.ts";
import { TrialStep } from "./trial_step.tsx";

const STEPS: Record<Step, () => VNode> = {
  ports: PortsStep,
  frames: FramesStep,
  trial: TrialStep,
  scan: ScanStep,
  file: FileStep,
};

export function BuilderPage(): VNode {
  // A protocol that is open keeps the version that it was opened at, so that a save can tell what changed meanwhile.
  useEffect(() => void (opened.value || loadCatalogue()), [opened.value]);
  const page = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // The menu's height changes with its banners.
    const menu = document.querySelector("header")!;
    const observer = new ResizeObserver(() =>
      page.current?.style.setProperty("--builder-top", `${menu.offsetHeight}px`)
    );
    observer.observe(menu);
    return () => observer.disconnect();
  }, []);
  return (
    <div class="builder stack" ref={page}>
      {opened.value ? <Workbench /> : <Start />}
    </div>
  );
}

function Workbench(): VNode {
  const t = builderTexts();
  const [closing, setClosing] = useState(false);
  const lines = useAnswer<LineView[]>("/api/lines").data;
  const problems = shown.value?.problems;
  const View = STEPS[tree.value || !problems?.length ? step.value : "file"];
  return (
    <>
      <div class="row">
        <h1>{textAt(["protocol"]) || t.title}</h1>
        <span class="grow muted">{[opened.value!.name, unsaved.value && t.unsaved].filter(Boolean).join(" · ")}</span>
        <span class="joined" role="group">
          {Object.keys(STEPS).map((name) => (
            <button
              key={name}
              type="button"
              aria-pressed={View === STEPS[name as Step]}
              onClick={() => (step.value = name as Step, refresh())}
            >
              {t.steps[name as Step]}
            </button>
          ))}
        </span>
        <button type="button" onClick={() => unsaved.value ? setClosing(true) : open(undefined)}>{t.close}</button>
      </div>
      <Failure error={failure.value} />
      {problems && <Verdict problems={problems} />}
      {(tree.value || View === FileStep) && <View />}
      <datalist id="builder-lines">{lines?.map(({ url }) => <option key={url} value={url} />)}</datalist>
      {closing && (
        <Dialog title={t.discardQuestion} step="" onClose={() => setClosing(false)}>
          <div class="actions">
            <button type="button" data-focus onClick={() => setClosing(false)}>{t.keep}</button>
            <button type="button" class="primary" onClick={() => open(undefined)}>{t.discard}</button>
          </div>
        </Dialog>
      )}
    </>
  );
}

/** One line, so that the form below does not jump while it is typed in. Each mistake also stands at its field. */
function Verdict({ problems }: { problems: Preview["problems"] }): VNode {
  const t = builderTexts();
  const [first] = problems;
  if (!first) {
    return (
      <div class="verdict">
        <Mark level="normal">{t.complete}</Mark>
      </div>
    );
  }
  const [{ path }, message] = [first, said(first, "message")];
  const within = exchangePaths().find((each) => each.every((key, at) => path[at] === key));
  const frame = (["request", "reply", "error"] as const).find((key) => within && path[within.length] === key);
  const place = within ? [titleOf(within), frame && t[frame]].filter(Boolean).join(" · ") : path.slice(0, 2).join(" ");
  const go = (): void => {
    step.value = within ? "frames" : path.length === 0 || path[0] === "examples" ? "file" : "ports";
    if (within) showExchange(within);
  };
  return (
    <div class="verdict">
      <Mark level="warning">{t.toDo(problems.length)}</Mark>
      <button type="button" title={message} onClick={go}>{place && `${place}: `}{message}</button>
    </div>
  );
}
