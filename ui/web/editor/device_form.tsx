import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Draft, Verdict } from "../../../gateway/engineering/editing/draft.ts";
import type { LineTrial } from "../../../gateway/engineering/editing/try_device.ts";
import type { OutlineView } from "../../server/routes/editor.ts";
import { type Answer, call } from "../core/api.ts";
import { said } from "../core/said.ts";
import { Notice } from "../parts/marks.tsx";
import { Problems } from "./changes.tsx";
import { deviceEdits, driverOf, sharedLineEdits } from "./device_edits.ts";
import { LineFields } from "./line_fields.tsx";
import { EDITOR_TIMEOUT_MS, ReviewDialog, sendDraft } from "./review_dialog.tsx";
import { Input, SchemaFields, type Values } from "./schema_fields.tsx";
import { editorTexts } from "./texts.ts";

const FIRST_KEYS = ["scan"];
/** Options that say which device is meant. The others stand under the further settings, unless they are required. */
const FIRST_OPTIONS = ["unit", "station", "model", "family", "node", "id", "cabinet"];
const OF_TWO_LINES = ["line_mode", "same_bus", "probe", "rearm", "failback"];
const PLACED = ["driver", "options", "line", "lines", "tags", ...FIRST_KEYS, ...OF_TWO_LINES];

interface Props {
  outline: OutlineView;
  /** Nothing for a new one. */
  device?: OutlineView["devices"][number];
  /** Asks for the site's name too. */
  isFirst?: boolean;
  /** With its name, unless it was removed. One that is not polled has no tags to be entered. */
  onApplied(name?: string, isPolled?: boolean): void;
}

export function DeviceForm({ outline, device, isFirst, onApplied }: Props): VNode {
  const t = editorTexts();
  const [site, setSite] = useState(outline.site);
  const [typed, setName] = useState(device?.name ?? "");
  const [keys, setKeys] = useState<Values>(device?.keys ?? { driver: "" });
  const [review, setReview] = useState<Draft>();
  const [trial, setTrial] = useState<Partial<Answer<{ lines: LineTrial[] }>> & { of: Values }>();
  const name = typed.trim().normalize();
  const taken = name !== device?.name && outline.devices.some((other) => other.name === name);
  const driver = driverOf(keys, outline.drivers);
  const isPolled = driver?.framings.length !== 0;
  const lines = keys.lines as Values | undefined;
  const change = (changes: Values): void => setKeys({ ...keys, ...changes });
  const choose = (driver: string): void => {
    // A key that the new driver does not take would stay, with no field to clear it in.
    const { fields } = driverOf({ driver }, outline.drivers) ?? {};
    const kept = Object.entries(keys).filter(([key]) => !fields || fields[key]);
    setKeys({ ...Object.fromEntries(kept), driver, options: undefined });
  };
  const draft = (): Draft => ({
    base: outline.version,
    renames: device && name !== device.name ? [{ from: device.name, to: name }] : [],
    edits: [
      ...site === outline.site ? [] : [{ path: ["site"], value: site }],
      ...deviceEdits(name, { before: device?.keys, keys }),
      ...device ? sharedLineEdits(outline.devices, { device, keys }) : [],
    ],
  });
  const test = async (form: HTMLFormElement): Promise<void> => {
    if (!form.reportValidity()) return;
    setTrial({ of: keys });
    const options = { method: "POST", body: { ...draft(), device: name }, timeoutMs: EDITOR_TIMEOUT_MS } as const;
    setTrial({ ...await call<{ lines: LineTrial[] }>("/api/editor/try", options), of: keys });
  };
  const toggleLines = (): void =>
    change(
      lines
        ? { line: lines.a, lines: undefined, ...Object.fromEntries(OF_TWO_LINES.map((key) => [key, undefined])) }
        : { line: undefined, lines: { a: keys.line } },
    );
  const line = { nodes: outline.nodes, framings: driver?.framings ?? ["tcp", "serial"] };
  const form = { fields: driver?.fields ?? outline.fields.device, values: keys, onChange: setKeys };
  const optionFields = (first: boolean): VNode | undefined =>
    driver && (
      <SchemaFields
        fields={driver.options}
        keys={Object.keys(driver.options).filter((key) =>
          first === (FIRST_OPTIONS.includes(key) || driver.options[key]!.required)
        )}
        prefix={isPolled || form.fields.line ? "options." : "ring."}
        values={keys.options as Values ?? {}}
        onChange={(options) => change({ options })}
      />
    );
  const testing = trial && trial.status === undefined;
  const tried = trial?.of === keys ? trial : undefined;
  const { problems = [] } = (tried?.refusal ?? {}) as Partial<Verdict>;
  const mistakes = problems.filter(({ severity }) => severity !== "warning");
  return (
    <>
      <form class="panel stack" onSubmit={(event) => (event.preventDefault(), setReview(draft()))}>
        <div class="form-grid">
          {isFirst && <Input name="site" required value={site} onInput={setSite} />}
          <Input name="name" required value={typed} onInput={setName} />
          <Input
            name="driver"
            required
            shape={{ enum: outline.drivers.map(({ name }) => name) }}
            value={String(keys.driver ?? "")}
            onInput={choose}
          />
          {optionFields(true)}
          {isPolled ? <SchemaFields {...form} keys={FIRST_KEYS} /> : form.fields.line && (
            <Input
              name="line"
              required
              shape={{ examples: ["mqtt://192.0.2.50:1883"] }}
              value={String(keys.line ?? "")}
              onInput={(line) => change({ line })}
            />
          )}
        </div>
        <Notice level="fault">{taken && t.taken(name)}</Notice>
        <Notice level="normal">{device && !taken && name !== device.name && t.renameHint}</Notice>
        {lines
          ? ["a", "b"].map((side) => (
            <LineFields
              {...line}
              key={side}
              side={side.toUpperCase()}
              value={lines[side]}
              onChange={(url) => change({ lines: { ...lines, [side]: url } })}
            />
          ))
          : isPolled && <LineFields {...line} side="" value={keys.line} onChange={(line) => change({ line })} />}
        {isPolled && (
          <label class="tick">
            <input type="checkbox" checked={!!lines} onChange={toggleLines} />
            {t.twoLines}
          </label>
        )}
        {lines && (
          <div class="form-grid">
            <SchemaFields {...form} keys={OF_TWO_LINES} />
          </div>
        )}
        <details>
          <summary>{t.more}</summary>
          <div class="form-grid">
            {optionFields(false)}
            <SchemaFields
              {...form}
              keys={Object.keys(form.fields).filter((key) => !PLACED.includes(key))}
            />
          </div>
        </details>
        <div class="form-foot stack">
          {mistakes.length > 0 ? <Problems problems={mistakes} /> : <Notice level="fault">{tried?.error}</Notice>}
          {tried?.data?.lines.map((line) => (
            <Notice key={line.url} level={!line.answered ? "fault" : line.warning ? "warning" : "normal"}>
              <strong>{line.answered ? t.answered : t.silent}</strong> {said(line, "reason") ?? said(line, "warning")}
              {" "}
              <code>{line.url}</code>
            </Notice>
          ))}
          <div class="actions">
            {device && (
              <button
                type="button"
                class="apart"
                onClick={() =>
                  setReview({ base: outline.version, edits: [{ path: ["devices", device.name], remove: true }] })}
              >
                {t.remove}
              </button>
            )}
            {isPolled && (
              <button
                type="button"
                disabled={testing || taken}
                onClick={(event) => test(event.currentTarget.form!)}
              >
                {testing ? t.testing : t.test}
              </button>
            )}
            <button type="submit" class="primary" disabled={taken}>{t.review}</button>
          </div>
        </div>
      </form>
      {review && (
        <ReviewDialog
          send={sendDraft(review)}
          onClose={() => setReview(undefined)}
          onApplied={() => onApplied(review.renames && name, isPolled)}
        />
      )}
    </>
  );
}
