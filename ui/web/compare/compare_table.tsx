import type { VNode } from "preact";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { TemplateTable } from "../../server/routes/templates.ts";
import type { TagView } from "../../server/shapes.ts";
import { AlarmSign } from "../alarms/priority_mark.tsx";
import { useReadings } from "../core/feed.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { QualityMark, ValueText } from "../parts/reading.tsx";
import { compareTexts } from "./texts.ts";

/** A row for each device, and a column for each tag. */
export function CompareTable({ table: { tags, rows } }: { table: TemplateTable }): VNode {
  const t = compareTexts();
  const readings = useReadings(rows.flatMap(({ cells }) => cells.flatMap((tag) => tag?.name ?? [])));
  return (
    <div class="panel flush">
      <table class="compare">
        <thead>
          <tr>
            <th>{t.device}</th>
            {tags.map((tag, index) => (
              <th key={tag} class="number">
                {tag}
                <p>{said(rows.find(({ cells }) => cells[index])?.cells[index] ?? undefined, "description")}</p>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ device, cells }) => (
            <tr key={device}>
              <td>
                <AlarmSign devices={[device]} />
                <a href={link("device", { name: device })}>{device}</a>
              </td>
              {cells.map((tag, index) =>
                tag
                  ? <Cell key={index} tag={tag} reading={readings.get(tag.name) ?? tag} />
                  : <td key={index} class="number muted small">{t.omitted}</td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Cell({ tag, reading }: { tag: TagView; reading: Reading }): VNode {
  return (
    <td class="number" data-tag={tag.name}>
      <a href={link("trend", { name: tag.name })} title={said(reading, "reason")}>
        {reading.quality !== "good" && <QualityMark reading={reading} />}
        <AlarmSign sources={[tag.name]} />
        <ValueText tag={tag} reading={reading} />
      </a>
    </td>
  );
}
