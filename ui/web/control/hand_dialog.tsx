import type { VNode } from "preact";
import type { ControlKind } from "../../../gateway/control_room/control/api.ts";
import { said } from "../core/said.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { switchHand } from "./hands.tsx";
import { controlTexts } from "./texts.ts";

export interface Switching {
  kind: ControlKind;
  name: string;
  toHand: boolean;
}

export function HandDialog({ kind, name, toHand, onClose }: Switching & { onClose(): void }): VNode {
  const t = controlTexts();
  return (
    <FormDialog
      wary={!toHand}
      title={toHand ? t.handTitle(name) : t.autoTitle(name)}
      verb={toHand ? t.toHand : t.toAuto}
      submit={async ({ reason }) => ({ error: said(await switchHand(kind, { name, reason }), "error") })}
      onClose={onClose}
    >
      <p>{(toHand ? t.handHint : t.autoHint)[kind]}</p>
      {toHand && (
        <label class="field">
          {t.reason}
          <input name="reason" data-focus required maxLength={200} />
        </label>
      )}
    </FormDialog>
  );
}
