import type { VNode } from "preact";
import type { FrameView } from "../../../gateway/site/protocol_file/shapes.ts";
import { formatValue } from "../core/format.ts";
import { said } from "../core/said.ts";
import { Notice } from "../parts/marks.tsx";
import { builderTexts } from "./texts.ts";

const CONTROLS: Record<number, string> = {
  1: "SOH",
  2: "STX",
  3: "ETX",
  4: "EOT",
  5: "ENQ",
  6: "ACK",
  10: "LF",
  13: "CR",
  16: "DLE",
  21: "NAK",
  32: "SP",
};
const MOST_BYTES = 48;
const MOST_VALUES = 40;

function Byte({ byte, wrong }: { byte: number; wrong: boolean }): VNode {
  return (
    <span class={wrong ? "byte wrong" : "byte"}>
      <b>{byte.toString(16).toUpperCase().padStart(2, "0")}</b>
      <i>{CONTROLS[byte] ?? (byte > 32 && byte < 127 ? String.fromCharCode(byte) : "·")}</i>
    </span>
  );
}

/** A frame's bytes in hex and as characters, grouped and coloured by field, and what is wrong with them. */
export function Bytes({ view: { bytes, spans, fault } }: { view: FrameView }): VNode {
  const t = builderTexts();
  const why = said(fault, "why");
  const end = spans.at(-1)?.end ?? 0;
  const groups = [...spans, ...end < bytes.length ? [{ kind: "unread", name: "", start: end, end: bytes.length }] : []];
  return (
    <>
      <div class="bytes">
        {groups.map(({ kind, name, start, end }, index) => (
          <span key={index} class={`span kind-${kind}`}>
            <span>
              {bytes.slice(start, end).map((byte, at) =>
                (at < MOST_BYTES || start + at === fault?.at) && (
                  <Byte key={at} byte={byte} wrong={start + at === fault?.at} />
                )
              )}
              {end - start > MOST_BYTES && "…"}
            </span>
            <small>{name === kind ? t.choices[kind as "data"] : name}</small>
          </span>
        ))}
      </div>
      {why && <Notice level="warning">{fault?.at === undefined ? why : t.faultAt(fault.at + 1, why)}</Notice>}
    </>
  );
}

export function Values({ values }: { values: NonNullable<FrameView["values"]> }): VNode {
  return (
    <p class="row values">
      {values.slice(0, MOST_VALUES).map(({ address, value }) => (
        <span key={address}>
          <code>{address}</code> = <b>{formatValue(value)}</b>
        </span>
      ))}
      {values.length > MOST_VALUES && "…"}
    </p>
  );
}
