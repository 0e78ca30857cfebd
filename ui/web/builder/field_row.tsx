import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { FieldKind, Path } from "../../../drivers/custom/protocol_file.ts";
import { Codes } from "./codes.tsx";
import { Choice, Flag, Labelled, Problems, Text, Tool, Words } from "./controls.tsx";
import { branchAt, catalogue, get, listAt, set, textAt } from "./state.ts";
import { builderTexts } from "./texts.ts";

export const ORDERS = ["high-first", "low-first"];

/** The keys that are always on show for a kind. Others are behind the row's button, unless they are set. */
const FIRST: Partial<Record<FieldKind, string[]>> = {
  constant: ["hex"],
  any: ["size"],
  data: ["encoding", "size"],
  check: ["algorithm", "encoding", "byte_order"],
  size: ["encoding", "size", "unit"],
  length: ["encoding", "size", "of"],
  status: ["encoding", "size", "ok"],
  bit_value: ["encoding", "size", "on"],
};

/** A new field of a kind, or an old one turned into it with the keys that still mean something. */
export function fieldOfKind(kind: FieldKind, old: Path = []): Record<string, string> {
  const keys = ["name", "checked", "doubled", ...catalogue.value!.fieldKeys[kind]];
  const kept = Object.entries(old.length > 0 ? branchAt(old) : {}).filter(([key]) => keys.includes(key));
  return { kind, ...kind === "check" && { algorithm: "sum" }, ...Object.fromEntries(kept) as Record<string, string> };
}

/** One field of a frame: what it holds, how it is written, and its place. */
export function FieldRow({ path, kinds }: { path: Path; kinds: readonly FieldKind[] }): VNode {
  const t = builderTexts();
  const [more, setMore] = useState(false);
  const [frame, index] = [path.slice(0, -1), path.at(-1) as number];
  const fields = listAt(frame);
  const kind = textAt([...path, "kind"]) as FieldKind;
  const encoding = textAt([...path, "encoding"]) || textAt(["encoding"]);
  const all = (catalogue.value!.fieldKeys[kind] ?? []).filter((key) => key !== "text" && key !== "crc");
  const first = FIRST[kind] ?? ["encoding", "size"];
  const needless = (key: string): boolean =>
    key === "size"
      ? encoding === "escaped" || (kind === "data" && encoding !== "decimal" && encoding !== "text")
      : key === "byte_order" && !/16|32|^$/.test(textAt([...path, "algorithm"]));
  const wanted = (key: string): boolean => first.includes(key) && !needless(key);
  const isSet = (key: string): boolean => key !== "codes" && get([...path, key]) !== undefined;
  const keys = [...new Set([...first, ...all])].filter((key) =>
    all.includes(key) && (more || wanted(key) || isSet(key))
  );
  const move = (to: number): void => set(frame, fields.toSpliced(index, 1).toSpliced(to, 0, fields[index]!));
  const checked = fields.slice(index + 1).some((_, at) => textAt([...frame, index + 1 + at, "kind"]) === "check");
  return (
    <li class={`field-row kind-${kind}`}>
      <div class="controls">
        <Choice
          path={[...path, "kind"]}
          choices={kinds}
          onChoose={(kind) => set(path, fieldOfKind(kind as FieldKind, path))}
        />
        <Text path={[...path, "name"]} />
        {keys.filter((key) => key !== "codes").map((key) => <Key key={key} path={[...path, key]} kind={kind} />)}
      </div>
      <div class="controls fixed">
        {checked && <Flag path={[...path, "checked"]} usual />}
        {textAt(["doubled"]) && <Flag path={[...path, "doubled"]} label={t.isDoubled} usual />}
        <span class="joined">
          <Tool sign="⋯" label={t.more} expanded={more} disabled={kind === "constant"} onClick={() => setMore(!more)} />
          <Tool sign="↑" label={t.up} disabled={index === 0} onClick={() => move(index - 1)} />
          <Tool sign="↓" label={t.down} disabled={index === fields.length - 1} onClick={() => move(index + 1)} />
          <Tool sign="✕" label={t.remove} onClick={() => set(path, undefined)} />
        </span>
      </div>
      {kind === "status" && (more || get([...path, "codes"])) && <Codes path={[...path, "codes"]} />}
      <Problems path={path} />
    </li>
  );
}

function Key({ path, kind }: { path: Path; kind: FieldKind }): VNode {
  const encoding = textAt(["encoding"]) || "binary";
  switch (path.at(-1)) {
    case "hex":
      return <Constant path={path.slice(0, -1)} />;
    case "algorithm":
      return <Algorithm path={path.slice(0, -1)} />;
    case "encoding": {
      const texts = ["port", "status", "bit_value"].includes(kind) ? ["text"] : [];
      const choices = ["binary", "hex", "decimal", ...kind === "data" ? ["text", "packed"] : [...texts, "escaped"]];
      return (
        <Choice path={path} choices={choices} usual={kind === "check" && encoding === "decimal" ? "hex" : encoding} />
      );
    }
    case "byte_order":
      return <Choice path={path} choices={ORDERS} usual={textAt(["byte_order"]) || ORDERS[0]} />;
    case "unit":
      return <Choice path={path} choices={["words", "bytes"]} usual="elements" />;
    case "of":
      return <Choice path={path} choices={["frame", "data"]} usual="following" />;
    case "pad":
      return <Choice path={path} choices={["space"]} usual="zero" />;
    case "plus":
      return <Flag path={path} />;
    case "ok":
      return <Words path={path} width="narrow" />;
    default:
      return <Text path={path} width="narrow" />;
  }
}

/** A constant's bytes, in the notation that its manual uses. */
function Constant({ path }: { path: Path }): VNode {
  const t = builderTexts();
  const usual = textAt(["encoding"]) && textAt(["encoding"]) !== "binary" ? "text" : "hex";
  const [chosen, choose] = useState(usual);
  const key = ["hex", "text"].find((key) => get([...path, key]) !== undefined) ?? chosen;
  const change = (next: string): void => {
    const { hex, text, ...rest } = branchAt(path);
    choose(next);
    if (hex ?? text) set(path, { ...rest, [next]: hex ?? text });
  };
  return (
    <>
      <Labelled label={t.notation}>
        <select value={key} onChange={(event) => change(event.currentTarget.value)}>
          <option value="hex">{t.asHex}</option>
          <option value="text">{t.asText}</option>
        </select>
      </Labelled>
      <Text path={[...path, key]} label={t.bytes} width="wide" hint={key === "hex" ? "10 02" : "<STX>RD"} />
    </>
  );
}

function Algorithm({ path }: { path: Path }): VNode {
  const t = builderTexts();
  const crc = [...path, "crc"];
  const choose = (algorithm: string): void => {
    set([...path, "algorithm"], algorithm);
    set(crc, algorithm ? undefined : { width: "16", polynomial: "0x8005" });
  };
  return (
    <>
      <Choice
        path={[...path, "algorithm"]}
        choices={catalogue.value!.algorithms}
        usual={t.otherCrc}
        onChoose={choose}
      />
      {get(crc) &&
        ["width", "polynomial", "init", "xor_out"].map((key) => <Text key={key} path={[...crc, key]} width="narrow" />)}
      {get(crc) && <Flag path={[...crc, "reflect"]} />}
    </>
  );
}
