import type { VNode } from "preact";
import type { DeviceView } from "../../../gateway/core/views/views.ts";
import { formatValue } from "../core/format.ts";
import { said } from "../core/said.ts";
import { InputDialog } from "../parts/input_dialog.tsx";
import { commandWords } from "./command_words.ts";
import { deviceTexts } from "./texts.ts";

export type Command = DeviceView["commands"][number];
type ArgSpec = NonNullable<Command["args"]>[string];
export type Args = Record<string, string | number | boolean>;

export function hasArgs({ args = {} }: Command): boolean {
  return Object.keys(args).length > 0;
}

export function GivenArgs({ args = {} }: { args?: Args }): VNode {
  return (
    <>
      {Object.entries(args).map(([name, value]) => (
        <strong key={name}>{commandWords(name)}: {formatValue(value)}</strong>
      ))}
    </>
  );
}

/** Asks for a command's arguments. Nothing is sent from here. */
export function CommandForm(
  { command, onDone, onClose }: { command: Command; onDone(args: Args): void; onClose(): void },
): VNode {
  const specs = Object.entries(command.args ?? {});
  const submit = (fields: Record<string, string>): void => {
    onDone(Object.fromEntries(specs.flatMap(([name, { kind }]) => {
      const text = fields[name]!;
      return text === ""
        ? []
        : [[name, kind === "integer" ? Number(text) : kind === "boolean" ? text === "true" : text]];
    })));
  };
  const button = <button type="submit" class="primary">{deviceTexts().next}</button>;
  return (
    <InputDialog title={commandWords(command.name)} buttons={button} onSubmit={submit} onClose={onClose}>
      <p>{said(command, "description")}</p>
      {specs.map(([name, spec], index) => (
        <label class="field" key={name}>
          {commandWords(name)}
          <Input name={name} spec={spec} first={index === 0} />
          <span class="muted small">{said(spec, "help")}</span>
        </label>
      ))}
    </InputDialog>
  );
}

function Input({ name, spec, first }: { name: string; spec: ArgSpec; first: boolean }): VNode {
  const shared = { name, required: !spec.optional && spec.default === undefined, "data-focus": first || undefined };
  const placeholder = String(spec.default ?? "");
  if (spec.kind === "integer") {
    return <input {...shared} type="number" min={spec.min} max={spec.max} placeholder={placeholder} />;
  }
  if (spec.kind !== "choice" && spec.kind !== "boolean") return <input {...shared} placeholder={placeholder} />;
  return (
    <select {...shared}>
      <option value="">{placeholder}</option>
      {(spec.kind === "choice" ? spec.choices : ["true", "false"]).map((text) => <option key={text}>{text}</option>)}
    </select>
  );
}
