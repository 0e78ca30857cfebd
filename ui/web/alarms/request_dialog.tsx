import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import { call, may } from "../core/api.ts";
import { formatCount, formatDuration } from "../core/format.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { InputDialog } from "../parts/input_dialog.tsx";
import { AlarmWords } from "./alarm_words.tsx";
import { alarmNow } from "./live.ts";
import { Occurrence } from "./occurrence.tsx";
import { PrioritySign } from "./priority_mark.tsx";
import { alarmTexts } from "./texts.ts";

export type Verb = "ack" | "note" | "shelve" | "out-of-service" | "restore";

const MOST_NAMED = 4;
const SHELVE_MINUTES = [15, 60, 240, 480, 1440];

/** What else than acknowledging and noting this user may do with an alarm. */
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

/** Takes a comment, and acknowledges or suppresses alarms. With no `verbs` it only shows one and its comments. */
export function RequestDialog({ alarms: first, verbs, onClose }: Props): VNode {
  const t = alarmTexts();
  const [alarms, setAlarms] = useState(first);
  const [verb, setVerb] = useState(verbs[0]);
  const [sending, setSending] = useState(false);
  const [error, setError] = useState<string>();
  const [tries, setTries] = useState(0);
  const submit = async (fields: Record<string, string>): Promise<void> => {
    setSending(true);
    const times = verb === "ack" ? alarms.map(({ time }) => time) : undefined;
    const { data, error } = await call<{ later?: string[] }>(`/api/alarms/${verb}`, {
      method: "POST",
      body: { ...fields, ids: alarms.map(({ id }) => id), times },
    });
    const later = data?.later?.flatMap((id) => alarmNow(id) ?? []) ?? [];
    if (data && later.length === 0) return onClose();
    if (data) setAlarms(later);
    if (data) setTries(tries + 1);
    setError(error ?? `${t.occurredAgain} ${fields.comment?.trim() ? t.commentKept : ""}`);
    setSending(false);
  };
  const [one] = alarms.length === 1 ? alarms : [];
  const button = verb && <button type="submit" class="primary" disabled={sending}>{t.verbs[verb]}</button>;
  return (
    <InputDialog
      title={verb ? t.verbs[verb] : t.notes}
      buttons={button}
      error={error}
      onSubmit={submit}
      onClose={onClose}
    >
      {one ? <Occurrence key={tries} alarm={one} /> : <Several alarms={alarms} />}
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
      {verb && (
        <label class="field" key={`comment ${tries}`}>
          {verb === "note" ? t.note : t.comment}
          <input name="comment" maxLength={500} required={verb === "note"} data-focus />
        </label>
      )}
    </InputDialog>
  );
}

/** The worst are named, since the list may not have shown them. */
function Several({ alarms }: { alarms: readonly Alarm[] }): VNode {
  return (
    <>
      <p>{alarmTexts().several(formatCount(alarms.length))}</p>
      {alarms.slice(0, MOST_NAMED).map((alarm) => (
        <div key={alarm.id} class="alarm-entry">
          <PrioritySign priority={alarm.priority} active={alarm.active} />
          <AlarmWords alarm={alarm} />
        </div>
      ))}
      {alarms.length > MOST_NAMED && <p class="muted">…</p>}
    </>
  );
}
