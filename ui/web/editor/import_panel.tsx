import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Imported, SheetPreview, Verdict } from "../../../gateway/engineering/editing/draft.ts";
import type { OutlineView } from "../../server/routes/editor.ts";
import { type Answer, call } from "../core/api.ts";
import { formatCount } from "../core/format.ts";
import { type Params, query } from "../core/router.ts";
import { Facts } from "../parts/layout.tsx";
import { Notice, Shape } from "../parts/marks.tsx";
import { Problems } from "./changes.tsx";
import { importTexts } from "./import_texts.ts";
import { labelOf } from "./labels.ts";
import { EDITOR_TIMEOUT_MS, ReviewDialog, type Send } from "./review_dialog.tsx";
import { editorTexts } from "./texts.ts";

/** A copy of the file, so that what is imported is what was checked. */
type Upload = { name: string; content: Blob };
type Preview = SheetPreview & { version: string };
type Columns = SheetPreview["columns"];

function post<T>(
  route: string,
  { upload, ...params }: { upload: Upload } & Record<string, unknown>,
): Promise<Answer<T>> {
  const url = `/api/editor/${route}${query({ ...params as Params, file: upload.name })}`;
  const headers = { "content-type": "application/octet-stream" };
  return call<T>(url, { method: "POST", body: upload.content, headers, timeoutMs: EDITOR_TIMEOUT_MS });
}

/** Takes a spreadsheet, lets its columns be mapped, and imports it. */
export function ImportPanel(
  { outline, device: first, onApplied }: { outline: OutlineView; device?: string; onApplied(): void },
): VNode {
  const [t, words] = [importTexts(), editorTexts()];
  const [upload, setUpload] = useState<Upload>();
  const [preview, setPreview] = useState<Answer<Preview>>();
  const [columns, setColumns] = useState<Columns>([]);
  const [device, setDevice] = useState(first ?? (outline.devices.length === 1 ? outline.devices[0]!.name : ""));
  const [replace, setReplace] = useState(false);
  const [reviewing, setReviewing] = useState(false);
  const asked = useRef(0);
  const look = async (upload: Upload, sheet?: string): Promise<void> => {
    const turn = ++asked.current;
    setUpload(upload);
    setPreview(undefined);
    const answer = await post<Preview>("preview", { upload, sheet });
    if (turn !== asked.current) return;
    setPreview(answer);
    setColumns(answer.data?.columns ?? []);
  };
  const choose = async (file?: File): Promise<void> =>
    file && await look({ name: file.name, content: new Blob([await file.arrayBuffer()]) });
  const { version: base, sheet, sheets = [], rows = 0, problems = [] } = preview?.data ?? {};
  const unknown = columns.flatMap(({ title, column }, index) =>
    column === undefined ? title || t.untitled(index + 1) : []
  ).join(", ");
  const send: Send = (applying) =>
    post<Verdict>("import", {
      upload: upload!,
      ...{ base, sheet, device, replace, check: !applying, why: applying?.why },
      columns: columns.map(({ column }) => column).join(),
      renames: applying?.renames.map(({ from, to }) => `${from}:${to}`).join(),
    });
  return (
    <section class="panel stack">
      <h2>{t.import}</h2>
      <p class="muted">{t.hint}</p>
      <div class="row">
        <input
          class="sheet-file grow"
          type="file"
          accept=".xlsx,.csv,.tsv,.txt"
          aria-label={t.file}
          onClick={(event) => event.currentTarget.value = ""}
          onChange={(event) => choose(event.currentTarget.files?.[0])}
        />
        {sheets.length > 1 && (
          <select
            aria-label={t.sheet}
            value={sheet}
            onChange={(event) => look(upload!, event.currentTarget.value)}
          >
            {sheets.map((name) => <option key={name} value={name}>{name}</option>)}
          </select>
        )}
        {upload && <span class="muted">{preview ? rows > 0 && t.rows(formatCount(rows)) : words.loading}</span>}
      </div>
      <Notice level="fault">{preview?.error}</Notice>
      <Problems problems={problems} place={({ line }) => words.row(line)} />
      {preview?.data && columns.length > 0 && (
        <>
          <ColumnTable
            columns={columns}
            keys={["device", "name", ...Object.keys(outline.fields.tag)]}
            onChange={setColumns}
          />
          <div class="row">
            <label class="row">
              {t.device}
              <select value={device} onChange={(event) => setDevice(event.currentTarget.value)}>
                <option value="" />
                {outline.devices.map(({ name }) => <option key={name} value={name}>{name}</option>)}
              </select>
            </label>
            <label class="tick">
              <input type="checkbox" checked={replace} onChange={() => setReplace(!replace)} />
              {t.replace}
            </label>
          </div>
          <div class="row form-foot">
            <div class="grow">
              <Notice level="warning">{unknown && t.unknown(unknown)}</Notice>
            </div>
            <button type="button" class="primary" disabled={!!unknown} onClick={() => setReviewing(true)}>
              {words.review}
            </button>
          </div>
        </>
      )}
      {reviewing && (
        <ReviewDialog
          send={send}
          why={upload!.name}
          place={({ file, line }) => file === upload!.name ? words.row(line) : words.place(file, line)}
          summary={({ imported }) => <Summary {...imported!} />}
          onClose={() => setReviewing(false)}
          onApplied={onApplied}
        />
      )}
    </section>
  );
}

function ColumnTable(
  { columns, keys, onChange }: { columns: Columns; keys: string[]; onChange(columns: Columns): void },
): VNode {
  const t = importTexts();
  return (
    <table class="sheet-columns">
      <thead>
        <tr>{[t.column, t.meaning, t.samples].map((title) => <th key={title}>{title}</th>)}</tr>
      </thead>
      <tbody>
        {columns.map((each, index) => {
          const { column, samples } = each;
          const title = each.title || t.untitled(index + 1);
          return (each.title || samples.length > 0) && (
            <tr key={index}>
              <td class="nowrap">
                {column === undefined && <Shape level="warning" />} <strong>{title}</strong>
              </td>
              <td>
                <select
                  aria-label={title}
                  value={column ?? "?"}
                  onChange={(event) => onChange(columns.with(index, { ...each, column: event.currentTarget.value }))}
                >
                  {column === undefined && <option value="?">{t.choose}</option>}
                  <option value="">{t.leaveOut}</option>
                  {keys.map((key) => <option key={key} value={key}>{labelOf(key)}</option>)}
                </select>
              </td>
              <td class="muted">{samples.join(" · ")}</td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

function Summary({ names, renamed, ...counts }: Imported): VNode {
  const t = importTexts();
  return (
    <>
      <Facts
        facts={Object.entries(t.counts).map((
          [key, label],
        ) => [label, formatCount(counts[key as keyof typeof t.counts])])}
      />
      {renamed > 0 && (
        <div>
          <strong>{t.names(formatCount(renamed))}</strong>
          <div class="new-names small" tabIndex={0}>
            {names.map(({ from, to }, index) => <p key={index}>{from} → {to}</p>)}
          </div>
        </div>
      )}
    </>
  );
}
