import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Codes } from "./codes.tsx";
import { Choice, Flag, Name, Problems, Text, Tool } from "./controls.tsx";
import { ORDERS } from "./field_row.tsx";
import { exchangePaths } from "./frames_step.tsx";
import { branchAt, catalogue, listAt, set, shown, textAt } from "./state.ts";
import { builderTexts } from "./texts.ts";
import { freeName } from "./tree.ts";

/** What holds for the whole protocol, and the areas of the device's memory. */
export function PortsStep(): VNode {
  const t = builderTexts();
  const names = Object.keys(branchAt(["ports"]));
  return (
    <>
      <section class="panel stack" aria-label={t.general}>
        <div class="controls">
          <Text path={["protocol"]} />
          <Text path={["description"]} width="wide" />
          <Choice path={["encoding"]} label={t.numbers} choices={["hex", "decimal"]} usual="binary" />
          <Choice path={["byte_order"]} choices={["low-first"]} usual="high-first" />
        </div>
        <div class="controls">
          <Text path={["stations", "min"]} label={t.firstStation} />
          <Text path={["stations", "max"]} label={t.lastStation} />
          <Text path={["doubled"]} />
          <Text path={["gap"]} hint="0ms" />
          <Text path={["address_form"]} width="wide" hint="{port}:{address}.{bit}" />
        </div>
      </section>
      <section class="panel stack" aria-label={t.areas}>
        <h2>{t.areas}</h2>
        <p class="muted">{t.areasHint}</p>
        <ol>{names.map((name, index) => <Port key={index} name={name} />)}</ol>
        <div>
          <button type="button" onClick={() => set(["ports", freeName("area", names)], {})}>{t.addArea}</button>
        </div>
      </section>
      <section class="panel stack" aria-label={t.codes}>
        <h2>{t.codes}</h2>
        <p class="muted">{t.codesHint}</p>
        <Codes path={["codes"]} />
      </section>
    </>
  );
}

function Port({ name }: { name: string }): VNode {
  const t = builderTexts();
  const [more, setMore] = useState(false);
  const path = ["ports", name];
  const at = (...keys: string[]): string[] => [...path, ...keys];
  const port = shown.value?.ports.find((port) => port.name === name);
  const renamed = (to: string): void => {
    for (const list of exchangePaths().map((path) => [...path, "ports"])) {
      if (listAt(list).includes(name)) set(list, listAt(list).map((each) => each === name ? to : each));
    }
  };
  return (
    <li class="field-row kind-port">
      <div class="controls">
        <Name path={path} label={t.keys.name} onRename={renamed} />
        <Text path={at("code")} width="narrow" />
        <Choice path={at("type")} choices={catalogue.value!.types} usual={port?.type ?? ""} />
        {textAt(at("type")) === "string" && <Text path={at("length")} width="narrow" />}
        <Text path={at("first")} width="narrow" hint="0" />
        <Text path={at("count")} width="narrow" hint="1" />
        <Text path={at("max_read")} width="narrow" />
        <Flag path={at("read_only")} />
        <code class="muted lead">{port?.first}</code>
        {more && (
          <div class="controls break">
            <Text path={at("description")} width="wide" />
            <Text path={at("max_write")} width="narrow" />
            <Text path={at("max_gap")} width="narrow" />
            <Choice path={at("radix")} width="narrow" choices={["8", "16"]} usual="10" />
            <Choice path={at("byte_order")} choices={ORDERS} usual={textAt(["byte_order"]) || ORDERS[0]} />
            <Choice
              path={at("word_order")}
              choices={ORDERS}
              usual={textAt(at("byte_order")) || textAt(["byte_order"]) || ORDERS[0]}
            />
            <Text path={at("numbers", "min")} label={t.firstNumber} />
            <Text path={at("numbers", "max")} label={t.lastNumber} />
          </div>
        )}
      </div>
      <div class="controls fixed">
        <span class="joined">
          <Tool sign="⋯" label={t.more} expanded={more} onClick={() => setMore(!more)} />
          <Tool sign="✕" label={t.remove} onClick={() => set(path, undefined)} />
        </span>
      </div>
      <Problems path={path} />
    </li>
  );
}
