import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Trial } from "../../../gateway/site/protocol_file/shapes.ts";
import { call } from "../core/api.ts";
import { said } from "../core/said.ts";
import { Mark, Notice } from "../parts/marks.tsx";
import { Values } from "./bytes.tsx";
import { Plain } from "./controls.tsx";
import { SampleInputs } from "./sample_inputs.tsx";
import { exchange, pasted, refresh, sampleNow, showExchange, shown, step, text, trialLine } from "./state.ts";
import { builderTexts } from "./texts.ts";

export const LINE_HINT = "serial:///dev/ttyUSB0?baud=9600";
const TRIAL_TIMEOUT_MS = 40_000;

/** One read, on the simulator or on a real line, with every frame of it. */
export function TrialStep(): VNode {
  const t = builderTexts();
  const [busy, setBusy] = useState(false);
  const [trial, setTrial] = useState<Trial & { line?: string }>();
  const read = async (line?: string): Promise<void> => {
    setBusy(true);
    setTrial(undefined);
    if (await refresh()) {
      const body = { text: text.value, sample: sampleNow(), line };
      const { data, error } = await call<Trial>("/api/builder/read", {
        method: "POST",
        body,
        timeoutMs: TRIAL_TIMEOUT_MS,
      });
      setTrial({ ...data ?? { traffic: [], values: [], error }, line });
    }
    setBusy(false);
  };
  const bytesOf = (direction: string): string[] =>
    trial!.traffic.filter((entry) => entry.direction === direction).map(({ hex }) => hex);
  const compare = (): void => {
    const path = trial!.exchange ?? exchange.value;
    const [request, reply] = [bytesOf("sent")[0], bytesOf("received").reduce((a, b) => b.length > a.length ? b : a)];
    pasted.value = { ...pasted.value, [path.join()]: { request, reply } };
    step.value = "frames";
    showExchange(path);
  };
  const blocked = busy || shown.value?.problems.length !== 0;
  return (
    <>
      <section class="panel stack">
        <p class="muted">{t.trialHint}</p>
        <div class="controls">
          <SampleInputs />
          <button type="button" disabled={blocked} onClick={() => read()}>{t.readSimulator}</button>
        </div>
        <div class="controls">
          <Plain
            label={t.line}
            width="wide"
            hint={LINE_HINT}
            list="builder-lines"
            value={trialLine.value}
            onInput={(line) => trialLine.value = line}
          />
          <button
            type="button"
            class="primary"
            disabled={blocked || !trialLine.value.trim()}
            onClick={() => read(trialLine.value)}
          >
            {t.readLine}
          </button>
        </div>
      </section>
      {trial && (
        <section class="panel stack" aria-label={t.result}>
          {trial.error
            ? <Notice level="fault">{said(trial, "error")}</Notice>
            : <Mark level="normal">{trial.line ? t.deviceAnswered : t.simulatorAnswered}</Mark>}
          <Values values={trial.values} />
          <table>
            <tbody>
              {trial.traffic.map((entry, index) => (
                <tr key={index}>
                  <td class="nowrap">{entry.direction === "sent" ? t.sent : t.received}</td>
                  <td class="mono">{entry.hex}</td>
                  <td>{entry.valid ? said(entry, "words") : <Mark level="fault">{said(entry, "words")}</Mark>}</td>
                </tr>
              ))}
            </tbody>
          </table>
          {bytesOf("received").length > 0 && (
            <div>
              <button type="button" onClick={compare}>{t.compare}</button>
            </div>
          )}
        </section>
      )}
    </>
  );
}
