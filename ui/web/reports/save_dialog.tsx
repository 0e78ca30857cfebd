import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Report } from "../../../gateway/control_room/reports/report.ts";
import type { SavedReportsView } from "../../server/routes/saved.ts";
import { may, send } from "../core/api.ts";
import { language } from "../core/language.ts";
import { said } from "../core/said.ts";
import { OUTCOME_LEVELS } from "../parts/confirm_dialog.tsx";
import { Mark } from "../parts/marks.tsx";
import { SaveDialog } from "../parts/save_dialog.tsx";
import { partTexts } from "../parts/texts.ts";
import { reportTexts } from "./texts.ts";

const PATH = "/api/saved-reports";
const USUAL_COVERS = { hour: "day", shift: "week", day: "month", month: "year" } as const;

interface Props {
  report: Report;
  all: SavedReportsView;
  /** The name of the one on show, if it is saved. */
  name?: string;
  /** With no name after a deletion. */
  onSaved(name?: string): void;
  onClose(): void;
}

/** Saves the columns and the kind of period on show under a name, with a schedule if an engineer gives one. */
export function SaveReportDialog({ report: { by, columns }, all, name, onSaved, onClose }: Props): VNode {
  const t = reportTexts();
  const saved = all.reports.find((one) => one.name === name);
  const [scheduled, setScheduled] = useState(saved?.schedule !== undefined);
  const [chosen, setChosen] = useState({
    covers: saved?.covers ?? USUAL_COVERS[by],
    language: saved?.language ?? language.value,
  });
  const choose = ({ currentTarget }: Event): void => {
    const { name, value } = currentTarget as HTMLSelectElement;
    setChosen({ ...chosen, [name]: value });
  };
  const bodyOf = ({ covers, language, at, folder, email = "" }: Record<string, string>): object => ({
    by,
    covers,
    language,
    tags: columns.map(({ tag }) => tag),
    readings: columns.filter(({ kind }) => kind === "readings").map(({ tag }) => tag),
    schedule: scheduled && may("engineer")
      ? { at, folder: !!folder, email: email.match(/[^\s,;]+/g) ?? [] }
      : undefined,
  });
  return (
    <SaveDialog
      title={t.saveTitle}
      path={PATH}
      names={all.reports.map(({ name }) => name)}
      {...{ name, bodyOf, onSaved, onClose }}
    >
      <div class="row">
        <label class="field grow">
          {t.covers}
          <select name="covers" value={chosen.covers} onChange={choose}>
            {Object.entries(t.coverage).map(([covers, text]) => (
              <option
                key={covers}
                value={covers}
              >
                {text}
              </option>
            ))}
          </select>
        </label>
        <label class="field grow">
          {t.fileLanguage}
          <select name="language" value={chosen.language} onChange={choose}>
            {Object.entries({ en: "English", ko: "한국어" }).map(([code, text]) => (
              <option key={code} value={code}>
                {text}
              </option>
            ))}
          </select>
        </label>
      </div>
      {may("engineer") && (
        <label class="tick">
          <input type="checkbox" checked={scheduled} onChange={() => setScheduled(!scheduled)} />
          {t.schedule}
        </label>
      )}
      {scheduled && may("engineer") && (
        <>
          <label class="row">
            {t.at}
            <input name="at" type="time" step={900} required defaultValue={saved?.schedule?.at ?? "06:00"} />
          </label>
          <label class="tick">
            <input name="folder" type="checkbox" defaultChecked={saved?.schedule?.folder ?? true} />
            <span>
              {t.intoFolder} <code>{all.folder}</code>
            </span>
          </label>
          <label class="field">
            {t.mailTo}
            <input
              name="email"
              disabled={!all.canMail}
              placeholder={all.canMail ? "office@example.com" : t.noServer}
              defaultValue={saved?.schedule?.email.join(", ")}
            />
          </label>
        </>
      )}
    </SaveDialog>
  );
}

/** How a saved report's schedule last went, and a button that makes the last whole one at once. */
export function Schedule(
  { saved: { name, schedule, deliveries } }: { saved: SavedReportsView["reports"][number] },
): VNode | null {
  const t = reportTexts();
  const [made, setMade] = useState<Awaited<ReturnType<typeof send>> | "sending">();
  const makeNow = async (): Promise<void> => {
    setMade("sending");
    setMade(await send(`${PATH}/${encodeURIComponent(name)}/make`, { method: "POST" }));
  };
  if (!schedule) return null;
  const outcomes = typeof made === "object"
    ? [{ ...made, label: "" }]
    : deliveries.map((one) => ({ ...one, label: `${t.ways[one.way]} ${one.from}: ` }));
  return (
    <div class="row small">
      <span class="muted">
        {t.scheduled(schedule.at, [schedule.folder && t.ways.folder, ...schedule.email].filter(Boolean).join(", "))}
      </span>
      {outcomes.map(({ label, outcome = "unknown", ...rest }) => (
        <span key={label}>
          <Mark level={OUTCOME_LEVELS[outcome]}>{label + partTexts().outcome[outcome]}</Mark> {said(rest, "error")}
        </span>
      ))}
      <span class="grow" />
      {may("engineer") && <button type="button" disabled={made === "sending"} onClick={makeNow}>{t.makeNow}</button>}
    </div>
  );
}
