import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Path } from "../../../drivers/custom/protocol_file.ts";
import type { Branch, CheckProposal, FrameView } from "../../../gateway/site/protocol_file/shapes.ts";
import { type Answer, call } from "../core/api.ts";
import { Notice } from "../parts/marks.tsx";
import { listAt, manualFrames, set, textAt } from "./state.ts";
import { builderTexts } from "./texts.ts";

/** How many fields from the start of `sizes` take up exactly `bytes`, or -1. */
function fieldsIn(sizes: number[], bytes: number): number {
  for (let count = 0; count <= sizes.length; bytes -= sizes[count++] ?? 0) if (bytes === 0) return count;
  return -1;
}

/** The frame with the proposed check in its place. Nothing if its range does not end where fields do. */
function withCheck(
  fields: Branch[],
  { proposal, view }: { proposal: CheckProposal; view: FrameView },
): Branch[] | undefined {
  if (view.spans.length !== fields.length) return undefined;
  const others = view.spans.filter(({ kind }) => kind !== "check");
  const sizes = others.map(({ start, end }) => end - start);
  const head = fieldsIn(sizes, proposal.head);
  const tail = fieldsIn(sizes.toReversed(), proposal.tail);
  const gapAndTail = fieldsIn(sizes.toReversed(), proposal.tail + proposal.gap);
  if (Math.min(head, tail, gapAndTail) < 0 || head + gapAndTail >= sizes.length) return undefined;
  const { name, doubled } = fields.find(({ kind }) => kind === "check") ?? {};
  const { algorithm, encoding, byteOrder } = proposal;
  const check = {
    kind: "check",
    ...name && { name },
    algorithm,
    encoding,
    ...byteOrder && { byte_order: byteOrder },
    ...doubled && { doubled },
  };
  return others.map(({ index }, at): Branch => {
    const { checked: _, ...field } = fields[index]!;
    const leftOut = at < head || (at >= sizes.length - gapAndTail && at < sizes.length - tail);
    return leftOut ? { ...field, checked: "false" } : field;
  }).toSpliced(sizes.length - tail, 0, check);
}

/** Proposes the checks that fit frames from the manual, and puts the chosen one into the frame at `path`. */
export function CheckFinder({ path, view }: { path: Path; view: FrameView | undefined }): VNode {
  const t = builderTexts();
  const [open, setOpen] = useState(false);
  const frames = manualFrames.value;
  const [answer, setAnswer] = useState<Answer<CheckProposal[]>>();
  const [misfit, setMisfit] = useState(false);
  const find = async (): Promise<void> => {
    setMisfit(false);
    setAnswer(await call("/api/builder/checks", { method: "POST", body: { frames } }));
  };
  const use = (proposal: CheckProposal): void => {
    const fields = view && withCheck(listAt(path) as Branch[], { proposal, view });
    setMisfit(!fields);
    setOpen(!fields);
    if (fields) set(path, fields);
    if (fields && proposal.undoubled && !textAt(["doubled"])) set(["doubled"], "10");
  };
  return (
    <details class="finder" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{t.findCheck}</summary>
      <div class="stack">
        <label class="control">
          <span>{t.checkFrames}</span>
          <textarea
            rows={4}
            spellcheck={false}
            value={frames}
            onInput={(event) => manualFrames.value = event.currentTarget.value}
          />
        </label>
        <div>
          <button type="button" disabled={!frames.trim()} onClick={find}>{t.find}</button>
        </div>
        <Notice level="warning">
          {answer?.error ?? (answer?.data?.length === 0 ? t.noCheck : misfit && t.checkMisfit)}
        </Notice>
        {answer?.data?.[0]?.doubtful && <p class="muted">{t.doubtful}</p>}
        {answer?.data?.map((proposal, index) => (
          <div key={index} class="row proposal">
            <button type="button" onClick={() => use(proposal)}>{t.use}</button>
            <span class="grow">
              <b>{proposal.algorithm}</b>
              {[proposal.encoding, ...proposal.byteOrder ? [proposal.byteOrder] : []].map((word) =>
                `, ${t.choices[word]}`
              )}
              <span class="muted">{` · ${t.range(proposal)}`}</span>
            </span>
          </div>
        ))}
      </div>
    </details>
  );
}
