import type { VNode } from "preact";
import type { Path } from "../../../drivers/custom/protocol_file.ts";
import { Choice, Name, Plain, Tool } from "./controls.tsx";
import { branchAt, set, shownWords, textAt } from "./state.ts";
import { builderTexts } from "./texts.ts";

/** Status codes and their meanings. */
export function Codes({ path }: { path: Path }): VNode {
  const t = builderTexts();
  const codes = Object.keys(branchAt(path));
  const next = String(Math.max(0, ...codes.map((code) => Number(code) || 0)) + 1);
  return (
    <div class="codes">
      {codes.map((code) => {
        const at = [...path, code];
        const [meaning, kind] = [textAt(at) || textAt([...at, "meaning"]), textAt([...at, "kind"])];
        // A code with no meaning yet must stay in the list.
        const change = (meaning: string, kind: string): void =>
          set(at, kind || !meaning ? { meaning, ...kind && { kind } } : meaning);
        return (
          <div key={code} class="controls">
            <Name path={at} label={t.keys.code} width="narrow" />
            <Plain label={t.meaning} width="wide" value={shownWords(meaning)} onInput={(text) => change(text, kind)} />
            <Choice
              path={[...at, "kind"]}
              label={t.proves}
              choices={["busy", "unreached"]}
              usual="refused"
              onChoose={(kind) => change(meaning, kind)}
            />
            <Tool sign="✕" label={t.remove} onClick={() => set(at, undefined)} />
          </div>
        );
      })}
      <button type="button" onClick={() => set([...path, next], { meaning: "" })}>{t.addCode}</button>
    </div>
  );
}
