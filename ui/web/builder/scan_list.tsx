import type { VNode } from "preact";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { Preview, ScanList } from "../../../gateway/site/protocol_file/shapes.ts";
import type { TagView } from "../../server/shapes.ts";
import { useReadings } from "../core/feed.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { QualityMark, ValueText } from "../parts/reading.tsx";
import { isTrue, Plain, Tool } from "./controls.tsx";
import { shown } from "./state.ts";
import { builderTexts } from "./texts.ts";
import { freeName } from "./tree.ts";
import { LINE_HINT } from "./trial_step.tsx";

type Tag = ScanList["tags"][number];

/** Later rows show no value, so that a long list does not crowd the feed. */
const MOST_LIVE = 100;

function portOf(address = ""): Preview["ports"][number] | undefined {
  return shown.value?.ports.filter(({ stem }) => address.toLowerCase().startsWith(stem.toLowerCase()))
    .sort((a, b) => b.stem.length - a.stem.length)[0];
}

/** A row for the first area that has none yet. */
export function newTag(tags: Tag[]): Tag {
  const ports = shown.value?.ports ?? [];
  const port = ports.find((port) => !tags.some(({ keys }) => portOf(keys.address) === port)) ?? ports[0];
  const name = freeName(port?.name ?? "tag", tags.map(({ name }) => name));
  return { name, keys: { address: port?.first ?? "", scan: tags.at(-1)?.keys.scan ?? "1s" } };
}

/** One station: its name and line, and a row for each tag or run of tags. `onChange` with nothing removes it. */
export function ScanListCard({ list, onChange }: { list: ScanList; onChange(list?: ScanList): void }): VNode {
  const t = builderTexts();
  const { name, saved, station, line, tags } = list;
  const liveName = ({ was, keys }: Tag): string | undefined => was && `${name}.${was}${keys.count ? ".0" : ""}`;
  const readings = useReadings(tags.slice(0, MOST_LIVE).flatMap((tag) => liveName(tag) ?? []));
  return (
    <section class="panel stack" aria-label={t.device}>
      <div class="controls">
        <Plain label={t.deviceName} value={name} disabled={saved} onInput={(name) => onChange({ ...list, name })} />
        <Plain
          label={t.choices.station}
          width="narrow"
          hint="1"
          value={station}
          onInput={(station) => onChange({ ...list, station })}
        />
        <Plain
          label={t.line}
          width="wide"
          hint={line === undefined ? t.twoLines : LINE_HINT}
          list="builder-lines"
          value={line ?? ""}
          disabled={line === undefined}
          onInput={(line) => onChange({ ...list, line })}
        />
        {saved
          ? <a class="button" href={link("device", { name })}>{t.device}</a>
          : <Tool sign="✕" label={t.remove} onClick={() => onChange()} />}
      </div>
      <table class="scan-list">
        <thead>
          <tr>
            {Object.entries(t.columns).map(([key, words]) => <th key={key} class={key}>{words}</th>)}
            <th class="tools" />
          </tr>
        </thead>
        <tbody>
          {tags.map((tag, index) => (
            <Row
              key={index}
              tag={tag}
              reading={readings.get(liveName(tag) ?? "")}
              onChange={(next) => onChange({ ...list, tags: tags.toSpliced(index, 1, ...next ? [next] : []) })}
            />
          ))}
        </tbody>
      </table>
      <div>
        <button type="button" onClick={() => onChange({ ...list, tags: [...tags, newTag(tags)] })}>{t.addTag}</button>
      </div>
    </section>
  );
}

function Row({ tag, reading, onChange }: { tag: Tag; reading?: Reading; onChange(tag?: Tag): void }): VNode {
  const t = builderTexts();
  const { keys } = tag;
  const change = (key: string, text: string): void => onChange({ ...tag, keys: { ...keys, [key]: text } });
  const cell = (key: "address" | "count" | "scan" | "scale" | "unit", hint?: string): VNode => (
    <td>
      <input
        aria-label={t.columns[key]}
        value={keys[key] ?? ""}
        placeholder={hint}
        onInput={(event) => change(key, event.currentTarget.value)}
      />
    </td>
  );
  return (
    <tr>
      <td>
        <input
          aria-label={t.columns.tag}
          value={tag.name}
          onInput={(event) => onChange({ ...tag, name: event.currentTarget.value })}
        />
      </td>
      <td>
        <select
          aria-label={t.columns.area}
          value={portOf(keys.address)?.first ?? ""}
          onChange={(event) => change("address", event.currentTarget.value)}
        >
          {shown.value?.ports.map(({ name, first }) => <option key={name} value={first}>{name}</option>)}
        </select>
      </td>
      {cell("address")}
      {cell("count", "1")}
      {cell("scan")}
      {cell("scale", "1")}
      {cell("unit")}
      <td>
        <input
          type="checkbox"
          aria-label={t.columns.writable}
          checked={isTrue(keys.writable ?? "")}
          onChange={(event) => change("writable", event.currentTarget.checked ? "true" : "")}
        />
      </td>
      <td title={said(reading, "reason")}>
        {reading && <ValueText tag={{ unit: keys.unit } as TagView} reading={reading} />}{" "}
        {reading && reading.quality !== "good" && <QualityMark reading={reading} />}
      </td>
      <td>
        <Tool sign="✕" label={t.remove} onClick={() => onChange()} />
      </td>
    </tr>
  );
}
