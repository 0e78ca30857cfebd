import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { WriteResult } from "../../../gateway/core/views/views.ts";
import type { SendResult } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { gatewayTimeMs } from "../core/gateway_time.ts";
import { said } from "../core/said.ts";
import { MoveButton } from "../pair/notices.tsx";
import { Dialog } from "./dialog.tsx";
import { type Level, Notice } from "./marks.tsx";
import { partTexts } from "./texts.ts";

export const OUTCOME_LEVELS: Record<WriteResult["outcome"], Level> = {
  done: "normal",
  refused: "fault",
  not_sent: "fault",
  unknown: "warning",
};

/** An outcome, with the gateway's times of the request and of the answer. */
interface Sent {
  result: SendResult;
  sentMs: number;
  answeredMs: number;
}

interface Props {
  /** The heading until the outcome is known. */
  question: string;
  title: string;
  /** The text of the button that sends. */
  verb: string;
  /** What `done` means, where no device confirms it. */
  done?: string;
  send(): Promise<WriteResult>;
  onClose(): void;
  /** What is about to happen; or, after the outcome, what the device says since. */
  children(after?: Sent): ComponentChildren;
}

/** Asks, sends once, and tells the outcome. Cancel has the focus, so that a second Enter sends nothing. */
export function ConfirmDialog({ question, title, verb, done, send, onClose, children }: Props): VNode {
  const t = partTexts();
  const sent = useRef(false);
  const [sending, setSending] = useState(false);
  const [after, setAfter] = useState<Sent>();
  const confirm = async (event: MouseEvent): Promise<void> => {
    // The second half of a double click was meant for the button that stood here before.
    if (sent.current || event.detail > 1) return;
    sent.current = true;
    setSending(true);
    setAfter({ sentMs: gatewayTimeMs(), result: await send(), answeredMs: gatewayTimeMs() });
    setSending(false);
  };
  return (
    <Dialog title={after ? title : question} step={after ? "told" : "ask"} onClose={sending ? undefined : onClose}>
      {children(after)}
      {after && (
        <Notice level={OUTCOME_LEVELS[after.result.outcome]}>
          <strong>{t.outcome[after.result.outcome]}.</strong>{" "}
          {(after.result.outcome === "done" && done) || t.meaning[after.result.outcome]}
          {after.result.error && <p>{said(after.result, "error")}</p>}
        </Notice>
      )}
      <Notice level="lost">{!sent.current && !isLive.value && t.needsFeed}</Notice>
      <div class="actions">
        {!after && (
          <button type="button" class="primary" disabled={sending || !isLive.value} onClick={confirm}>
            {sending ? t.sending : verb}
          </button>
        )}
        {after?.result.active && <MoveButton node={after.result.active} />}
        <button type="button" data-focus disabled={sending} onClick={onClose}>{after ? t.close : t.cancel}</button>
      </div>
    </Dialog>
  );
}
