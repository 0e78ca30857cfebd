import type { VNode } from "preact";
import { Failure } from "../parts/layout.tsx";
import { catalogue, failure, open, shippedWords } from "./state.ts";
import { builderTexts } from "./texts.ts";

function blank(encoding: string): string {
  return `protocol: my-device\nencoding: ${encoding}\n\nports:\n  value: {}\n\nread:\n  request: []\n  reply: []\n`;
}

/** The choice of a protocol to work on: a new one, one of the site, or a shipped one. */
export function Start(): VNode {
  const t = builderTexts();
  const { files = {}, shipped = {}, devices = [] } = catalogue.value ?? {};
  const cards = (texts: Record<string, string>): VNode[] =>
    Object.entries(texts).map(([name, text]) => (
      <button
        key={name}
        type="button"
        class="card"
        onClick={() => open({ name, text })}
      >
        <b>{name}</b>
        <span>{shippedWords(/^description: *"?(.*?)"?$/m.exec(text)?.[1] ?? "")}</span>
        <span class="muted small">
          {devices.filter(({ protocol }) => protocol === name).map(({ name }) => name).join(", ")}
        </span>
      </button>
    ));
  return (
    <>
      <h1>{t.title}</h1>
      <p class="muted">{t.intro}</p>
      <Failure error={failure.value} />
      {catalogue.value && (
        <>
          <h2>{t.startNew}</h2>
          <div class="cards">
            {(["decimal", "hex", "binary"] as const).map((encoding) => (
              <button
                key={encoding}
                type="button"
                class="card"
                onClick={() => open({ text: blank(encoding) })}
              >
                <b>{t.blank[encoding]}</b>
                <code>
                  {{
                    decimal: "<STX>01RD+0123.4<CR>",
                    hex: "<ENQ>01WR007B<ETX>",
                    binary: "AA 01 03 00 7B 29",
                  }[encoding]}
                </code>
              </button>
            ))}
          </div>
          {Object.keys(files).length > 0 && <h2>{t.ofSite}</h2>}
          <div class="cards">{cards(files)}</div>
          <h2>{t.shipped}</h2>
          <div class="cards">{cards(shipped)}</div>
        </>
      )}
    </>
  );
}
