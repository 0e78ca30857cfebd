/** A link and a schedule as the Control page shows them. */
import type { ComponentChildren, VNode } from "preact";
import type { LinkView, ScheduleView } from "../../../gateway/control_room/control/api.ts";
import { may } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { site } from "../core/site.ts";
import { OUTCOME_LEVELS } from "../parts/confirm_dialog.tsx";
import { type Level, Mark } from "../parts/marks.tsx";
import { partTexts } from "../parts/texts.ts";
import { handWords } from "./hands.tsx";
import { type LiveTags, TagLine, valueWords } from "./tag_line.tsx";
import { controlTexts } from "./texts.ts";

const RESULT_LEVELS = { done: "normal", skipped: "normal", missed: "warning", failed: "fault" } as const;

interface CardProps {
  live: LiveTags;
  /** Whether what is shown of it is the gateway's latest word. */
  current: boolean;
  onSwitch(): void;
  onEdit(): void;
  /** For one whose source is an expression. */
  onEditSource?(): void;
}

export function LinkCard(
  { link, ...props }: CardProps & { link: LinkView },
): VNode {
  const [t, { live }] = [controlTexts(), props];
  const { from, inputs, to, onBad, state = "following", deadband, lastWrite, nextWrite, hand } = link;
  const target = live.tags.get(to);
  const trigger = target?.pulseMs
    ? t.onEdge
    : deadband
    ? t.pastDeadband(`${deadband} ${target?.unit ?? ""}`)
    : t.onChange;
  const own = state === "hand" ? "following" : state;
  return (
    <Card {...props} entry={link} state={[own === "following" ? "normal" : "warning", t.states[own]]}>
      <Cell label={t.from}>
        <TagLine name={from} live={live} />
        <div class="inputs small">{inputs.map((name) => <TagLine key={name} name={name} live={live} />)}</div>
      </Cell>
      <Cell label={t.to}>
        <TagLine name={to} live={live} />
        <p class="muted small">{"hold" in onBad ? t.onBadHold : t.onBadValue(valueWords(onBad.value, target))}</p>
      </Cell>
      <Cell label={t.lastWrite}>
        {!lastWrite ? "—" : (
          <>
            <div class="row">
              <b>{valueWords(lastWrite.value, target)}</b>
              <Mark level={OUTCOME_LEVELS[lastWrite.outcome]}>{partTexts().outcome[lastWrite.outcome]}</Mark>
            </div>
            <p class="muted small">{formatTime(lastWrite.time)}</p>
          </>
        )}
      </Cell>
      <Cell label={t.next}>
        {hand ? t.notInHand : nextWrite ? <b>{valueWords(nextWrite.value, target)}</b> : trigger}
      </Cell>
    </Card>
  );
}

export function ScheduleCard({ schedule, ...props }: CardProps & { schedule: ScheduleView }): VNode {
  const [t, { live }] = [controlTexts(), props];
  const { at, days = [], dates = [], onHolidays, writes, lastRun, nextRun, hand } = schedule;
  const on = [...days.map((day) => t.weekdays[day - 1]), ...dates.map((ends) => [...new Set(ends)].join(" – "))];
  return (
    <Card {...props} entry={schedule} state={["normal", t.auto]}>
      <Cell label={t.when}>
        <b>{at.map((time) => time.replace(/:00$/, "")).join(", ")}</b>
        <p class="muted small">
          {[on.join(", ") || t.daily, ...onHolidays === "run" ? [] : [t.onHolidays[onHolidays]]].join(" · ")}
        </p>
      </Cell>
      <Cell label={t.writes}>
        {writes.map(({ tag, value }) => (
          <TagLine key={tag} name={tag} live={live}>
            <span class="grow nowrap">← {valueWords(value, live.tags.get(tag))}</span>
          </TagLine>
        ))}
      </Cell>
      <Cell label={t.lastRun}>
        {!lastRun ? "—" : (
          <>
            <Mark level={RESULT_LEVELS[lastRun.result]}>{t.results[lastRun.result]}</Mark>
            <p class="muted small">{formatTime(lastRun.due)}</p>
            <p class="muted small">{!schedule.problem && said(lastRun, "error")}</p>
          </>
        )}
      </Cell>
      <Cell label={t.next}>{hand ? t.notInHand : nextRun ? formatTime(nextRun) : t.never}</Cell>
    </Card>
  );
}

/** `state` is how it is in auto, while it has no problem. */
function Card(
  { entry, state, current, onSwitch, onEdit, onEditSource, children }: Omit<CardProps, "live"> & {
    entry: LinkView | ScheduleView;
    state: [Level, string];
    children: ComponentChildren;
  },
): VNode {
  const t = controlTexts();
  const { name, description, hand, problem } = entry;
  const isIdle = site.value?.role === "standby" || site.value?.role === "starting";
  const [level, words]: [Level, string] = hand
    ? ["warning", t.hand]
    : problem
    ? ["fault", t.failing]
    : isIdle
    ? ["normal", t.standby]
    : state;
  const note = hand ? handWords(hand) : said(entry, "problem");
  return (
    <article class="panel control-card" data-name={name} aria-label={name}>
      <header>
        <div class="named">
          <h3>{name}</h3>
          <p class="muted small">{description}</p>
        </div>
        <div class="grow state">
          <Mark level={level} current={current}>{words}</Mark>
          <p class="small" title={note}>{note}</p>
        </div>
        {may("operator") && (
          <button type="button" class="switch" disabled={!isLive.value} onClick={onSwitch}>
            {hand ? t.toAuto : t.toHand}
          </button>
        )}
        {may("engineer") && <button type="button" onClick={onEdit}>{t.edit}</button>}
        {may("engineer") && onEditSource && <button type="button" onClick={onEditSource}>{t.forms.expression}</button>}
      </header>
      <dl>{children}</dl>
    </article>
  );
}

function Cell({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <div>
      <dt class="muted small">{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}
