import type { VNode } from "preact";
import type { FieldKind, Path } from "../../../drivers/custom/protocol_file.ts";
import type { Tree } from "../../../gateway/site/protocol_file/shapes.ts";
import { toggled } from "../core/toggled.ts";
import { Shape } from "../parts/marks.tsx";
import { Choice, Flag, Name, Problems, Text } from "./controls.tsx";
import { FrameEditor } from "./frame_editor.tsx";
import { SampleInputs } from "./sample_inputs.tsx";
import { branchAt, catalogue, exchange, get, listAt, problemsAt, set, showExchange } from "./state.ts";
import { builderTexts } from "./texts.ts";
import { freeName } from "./tree.ts";

const LISTS = ["read", "write", "write_bit"] as const;
const SECTIONS = [...LISTS, "status", "commands", "errors", "ack"] as const;
type Section = typeof SECTIONS[number];

/** The path of each exchange, shared error and acknowledgement of the protocol. */
export function exchangePaths(): Path[] {
  return SECTIONS.flatMap((section): Path[] => {
    if (section === "status" || section === "ack") return get([section]) === undefined ? [] : [[section]];
    const keys = section === "commands" || section === "errors"
      ? Object.keys(branchAt([section]))
      : listAt([section]).keys();
    return [...keys].map((key) => [section, key]);
  });
}

export function titleOf(path: Path): string {
  const [section, key] = path;
  const ports = listAt([...path, "ports"]).join(", ");
  const detail = typeof key === "string" ? key : ports || (key ? String(key + 1) : "");
  return `${builderTexts().sections[section as Section]}${detail && `: ${detail}`}`;
}

/** A new request starts as a copy of the first read, since a device's frames mostly begin and end alike. */
function add(section: Section): void {
  const allowed: readonly string[] = kindsFor(section).filter((kind) => kind !== "data" || section !== "errors");
  const copy = (frame: string): Tree[] =>
    listAt(["read", 0, frame]).filter((field) => allowed.includes((field as { kind: string }).kind));
  const taken = Object.keys(branchAt([section]));
  const path = section === "status" || section === "ack" ? [section] : [
    section,
    section === "commands"
      ? freeName("command", taken)
      : section === "errors"
      ? freeName("error", taken)
      : listAt([section]).length,
  ];
  set(
    path,
    section === "ack"
      ? { frame: [] }
      : section === "errors"
      ? copy("reply")
      : { request: copy("request"), reply: copy("reply") },
  );
  showExchange(path);
}

function kindsFor(section: Section): readonly FieldKind[] {
  const { kindsFor } = catalogue.value!;
  return kindsFor[section === "commands" ? "command" : section === "errors" ? "read" : section]!;
}

export function FramesStep(): VNode {
  const t = builderTexts();
  const paths = exchangePaths();
  const current = paths.find((path) => path.join() === exchange.value.join());
  const addable = SECTIONS.filter((section) => !paths.some((path) => path.join() === section));
  return (
    <>
      <div class="controls exchanges">
        {paths.map((path) => (
          <button
            key={path.join()}
            type="button"
            aria-pressed={path === current}
            onClick={() => showExchange(path)}
          >
            {problemsAt(path, { under: true }).length > 0 && <Shape level="fault" />}
            {titleOf(path)}
          </button>
        ))}
        <select aria-label={t.addExchange} value="" onChange={(event) => add(event.currentTarget.value as Section)}>
          <option value="" disabled>{t.addExchange}</option>
          {addable.map((section) => <option key={section} value={section}>{t.sections[section]}</option>)}
        </select>
      </div>
      {current && <Exchange key={current.join()} path={current} />}
    </>
  );
}

function Exchange({ path }: { path: Path }): VNode {
  const t = builderTexts();
  const section = path[0] as Section;
  const kinds = kindsFor(section);
  const without = (kind: FieldKind): FieldKind[] => kinds.filter((other) => other !== kind);
  const errorKinds: FieldKind[] = [...without("data"), "status"];
  const error = [...path, "error"];
  const remove = (): void => {
    set(path, undefined);
    showExchange(["read", 0]);
  };
  return (
    <>
      <div class="panel controls">
        {typeof path[1] === "string" && (
          <Name
            path={path}
            label={t.keys.name}
            onRename={(name) => showExchange([section, name])}
          />
        )}
        {section === "commands" && <Text path={[...path, "description"]} width="wide" />}
        {typeof path[1] === "number" && <Served path={[...path, "ports"]} />}
        {section === "ack" && <Choice path={[...path, "by"]} choices={["gateway", "device"]} usual="both" />}
        {section === "ack" && <Flag path={[...path, "only_data"]} />}
        <span class="grow" />
        <span class="muted small lead">{t.showFor}</span>
        <SampleInputs />
        <button type="button" disabled={section === "read" && listAt(["read"]).length === 1} onClick={remove}>
          {t.remove}
        </button>
      </div>
      {section !== "errors" && <Problems path={path} under={false} />}
      {section === "ack" && <FrameEditor title={t.sections.ack} path={[...path, "frame"]} kinds={kinds} />}
      {section === "errors" && <FrameEditor title={t.error} path={path} kinds={errorKinds} />}
      {section !== "ack" && section !== "errors" && (
        <>
          <FrameEditor
            title={t.request}
            path={[...path, "request"]}
            kinds={section === "read" ? without("data") : kinds}
            paste="request"
          />
          <FrameEditor title={t.reply} path={[...path, "reply"]} kinds={[...kinds, "status"]} paste="reply" />
          {get(error) === undefined
            ? (
              <div>
                <button type="button" onClick={() => set(error, [])}>{t.addError}</button>
              </div>
            )
            : (
              <FrameEditor title={t.error} path={error} kinds={errorKinds}>
                <button type="button" onClick={() => set(error, undefined)}>{t.remove}</button>
              </FrameEditor>
            )}
        </>
      )}
    </>
  );
}

/** The ports that an exchange serves. With none chosen, it serves all that no other does. */
function Served({ path }: { path: Path }): VNode {
  const t = builderTexts();
  const chosen = listAt(path) as string[];
  const toggle = (name: string): void => {
    const next = toggled(chosen, name);
    set(path, next.length > 0 ? next : undefined);
  };
  return (
    <div class="control served" role="group" aria-label={t.serves}>
      <span>{chosen.length > 0 ? t.serves : t.servesAll}</span>
      <span class="controls">
        {[...new Set([...Object.keys(branchAt(["ports"])), ...chosen])].map((name) => (
          <button
            key={name}
            type="button"
            aria-pressed={chosen.includes(name)}
            onClick={() => toggle(name)}
          >
            {name}
          </button>
        ))}
      </span>
    </div>
  );
}
