/** Inputs that are bound to one value of the protocol. */

import type { ComponentChildren, VNode } from "preact";
import type { Path } from "../../../drivers/custom/protocol_file.ts";
import { Notice } from "../parts/marks.tsx";
import { listAt, problemsAt, rename, set, shownWords, textAt } from "./state.ts";
import { builderTexts } from "./texts.ts";

type Width = "narrow" | "middle" | "wide";

interface Bound {
  path: Path;
  /** By default, the words for the path's last key. */
  label?: string;
  width?: Width;
}

function labelOf({ path, label }: Bound): string {
  return label ?? builderTexts().keys[path.at(-1) as "name"] ?? String(path.at(-1));
}

export function Labelled(
  { label, width = "middle", children }: { label: string; width?: Width; children: ComponentChildren },
): VNode {
  return (
    <label class={`control ${width}`}>
      <span>{label}</span>
      {children}
    </label>
  );
}

/** A text input that is bound to nothing. */
export function Plain(
  { label, width, value, hint, list, disabled, onInput }: {
    label: string;
    width?: Width;
    value: string;
    hint?: string;
    list?: string;
    disabled?: boolean;
    onInput(text: string): void;
  },
): VNode {
  return (
    <Labelled label={label} width={width}>
      <input
        value={value}
        placeholder={hint}
        list={list}
        disabled={disabled}
        spellcheck={false}
        autocomplete="off"
        onInput={(event) => onInput(event.currentTarget.value)}
      />
    </Labelled>
  );
}

export function Text(props: Bound & { hint?: string }): VNode {
  const { path, width, hint } = props;
  return (
    <Plain
      label={labelOf(props)}
      width={width}
      hint={hint}
      value={path.at(-1) === "description" ? shownWords(textAt(path)) : textAt(path)}
      onInput={(text) => set(path, text)}
    />
  );
}

/** An input whose text counts only once it is left, since half of it would mean something else. */
function Settled(
  { label, width, value, take }: { label: string; width?: Width; value: string; take(text: string): boolean },
): VNode {
  return (
    <Labelled label={label} width={width}>
      <input
        key={value}
        defaultValue={value}
        spellcheck={false}
        onChange={({ currentTarget: input }) => take(input.value.trim()) || (input.value = value)}
      />
    </Labelled>
  );
}

/** The key at the end of `path`. */
export function Name(
  { path, label, width, onRename }: Bound & { label: string; onRename?(name: string): void },
): VNode {
  const take = (name: string): boolean => rename(path, name) && (onRename?.(name), true);
  return <Settled label={label} width={width} value={String(path.at(-1))} take={take} />;
}

/** A list of words, with commas between. */
export function Words(props: Bound): VNode {
  const take = (text: string): boolean => (set(props.path, text && text.split(/[\s,]+/).filter(Boolean)), true);
  return <Settled label={labelOf(props)} width={props.width} value={listAt(props.path).join(", ")} take={take} />;
}

/** `usual` is what holds while the key is absent. */
export function Choice(
  props: Bound & { choices: readonly string[]; usual?: string; onChoose?(choice: string): void },
): VNode {
  const { path, width, choices, usual, onChoose = (choice) => set(path, choice) } = props;
  const words: Record<string, string> = builderTexts().choices;
  const value = textAt(path);
  return (
    <Labelled label={labelOf(props)} width={width}>
      <select value={value} onChange={(event) => onChoose(event.currentTarget.value)}>
        {usual !== undefined && <option value="">({words[usual] ?? usual})</option>}
        {[...new Set([...choices, value].filter(Boolean))].map((choice) => (
          <option key={choice} value={choice}>{words[choice] ?? choice}</option>
        ))}
      </select>
    </Labelled>
  );
}

/** `usual` is what holds while the key is absent. */
export function Flag(props: Bound & { usual?: boolean }): VNode {
  const { path, usual = false } = props;
  const value = textAt(path);
  return (
    <label class="control flag">
      <span>{labelOf(props)}</span>
      <input
        type="checkbox"
        checked={value ? isTrue(value) : usual}
        onChange={({ currentTarget: { checked } }) => set(path, checked === usual ? undefined : String(checked))}
      />
    </label>
  );
}

export function Problems({ path, under = true }: { path: Path; under?: boolean }): VNode {
  return <Notice level="fault">{problemsAt(path, { under }).join("\n")}</Notice>;
}

/** A small button that shows a sign and is named in words. */
export function Tool(
  { sign, label, disabled, expanded, onClick }: {
    sign: string;
    label: string;
    disabled?: boolean;
    expanded?: boolean;
    onClick(): void;
  },
): VNode {
  return (
    <button
      type="button"
      class="tool"
      aria-label={label}
      title={label}
      aria-expanded={expanded}
      disabled={disabled}
      onClick={onClick}
    >
      {sign}
    </button>
  );
}

/** As the gateway reads a flag. */
export function isTrue(text: string): boolean {
  return /^(true|yes|y|on|1)$/i.test(text);
}
