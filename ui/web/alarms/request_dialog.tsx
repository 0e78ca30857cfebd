import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import { call, may } from "../core/api.ts";
import { formatCount, formatDuration } from "../core/format.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { InputDialog } from "../parts/input_dialog.tsx";
import { AlarmWords } from "./alarm_words.tsx";
import { alarmTexts } from "./texts.ts";

export type Verb = "ack" | "shelve" | "out-of-service" | "restore";

const SHELVE_MINUTES = [15, 60, 240, 480, 1440];

/** What else than acknowledging this user may do with an alarm. */
export function otherVerbs({ state }: Alarm): Verb[] {
  if (state === "out_of_service") return may("engineer") ? ["restore"] : [];
  if (!may("operator")) return [];
  const verbs: Verb[] = state === "shelved" ? ["restore", "shelve"] : ["shelve"];
  return may("engineer") ? [...verbs, "out-of-service"] : verbs;
}

interface Props {
  /** As they were when the dialog opened, so that no alarm is acknowledged unseen. */
  alarms: readonly Alarm[];
  verbs: Verb[];
  onClose(): void;
}

/** Takes a comment, and acknowledges or suppresses alarms. */
export function RequestDialog({ alarms, verbs, onClose }: Props): VNode {
  const t = alarmTexts();
  const [verb, setVerb] = useState(verbs[0]!);
  const [sending, setSending] = useState(false);
  const [error, setError] = useState<string>();
  const submit = async (fields: Record<string, string>): Promise<void> => {
    setSending(true);
    const answer = await call(`/api/alarms/${verb}`, {
      method: "POST",
      body: { ...fields, ids: alarms.map(({ id }) => id) },
    });
    if (answer.data) return onClose();
    setError(answer.error);
    setSending(false);
  };
  const button = <button type="submit" class="primary" disabled={sending}>{t.verbs[verb]}</button>;
  return (
    <InputDialog title={t.verbs[verb]} buttons={button} error={error} onSubmit={submit} onClose={onClose}>
      {alarms.length === 1 ? <AlarmWords alarm={alarms[0]!} /> : <p>{t.several(formatCount(alarms.length))}</p>}
      {verbs.length > 1 && (
        <ChoiceButtons
          choices={verbs}
          chosen={verb}
          textOf={(verb) => t.verbs[verb]}
          onChoose={setVerb}
        />
      )}
      {(verb === "shelve" || verb === "out-of-service") && <p class="muted">{t.suppressHint}</p>}
      {verb === "shelve" && (
        <label class="field">
          {t.shelveFor}
          <select name="for">
            {SHELVE_MINUTES.map((minutes) => (
              <option key={minutes} value={`${minutes}m`}>{formatDuration(minutes * 60_000)}</option>
            ))}
          </select>
        </label>
      )}
      <label class="field">
        {t.comment}
        <input name="comment" maxLength={500} data-focus />
      </label>
    </InputDialog>
  );
}
