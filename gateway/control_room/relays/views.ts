import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { alarmId, type AlarmsApi } from "../../alarms/api.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { FaultView, RelayCabinetSummary, RelayCabinetView, RelayView, Standing } from "./api.ts";
import { FAULT_KINDS } from "./fault_rules.ts";
import type { Board, Position, RelayCabinet } from "./layout.ts";
import type { Ledger } from "./ledger.ts";
import { say } from "./messages.ts";
import { countedSignal } from "./meters.ts";
import { goodId, lastLevel } from "./signals.ts";
import type { Wear } from "./wear.ts";

/** Where a view's facts come from. */
export interface Sources {
  tags: TagTable;
  alarms: AlarmsApi;
  ledger: Ledger;
  wear(position: Position): Wear;
}

/** A relay's operations in all. Nothing while there is no figure for them. */
export function operationsOf({ id, entry }: Position, ledger: Ledger): number | undefined {
  const { count, source } = ledger.tally(id);
  return source === undefined ? entry.earlier_operations : count + (entry.earlier_operations ?? 0);
}

export function relayView(position: Position, { tags, alarms, ledger, wear }: Sources): RelayView {
  const { id, cabinet, board, number, entry, rated, config } = position;
  const bindings = Object.entries(config?.signals ?? {});
  const life = ledger.life(id);
  return {
    id,
    cabinet,
    board,
    number,
    entry,
    rated,
    watch: !config ? "unwired" : doubtfulTag(position, tags) ? "stale" : "live",
    signals: Object.fromEntries(bindings.map(([signal, binding]) => [signal, lastLevel(tags, binding) ?? null])),
    faults: config ? faultsOf(id, alarms) : [],
    operations: operationsOf(position, ledger),
    countedBy: config?.count ? "counter" : config && countedSignal(config) && "gateway",
    wear: wear(position),
    replacements: life?.number ?? 0,
    replaced: life && { time: new Date(life.utcMs).toISOString(), where: life.where, resetOwed: life.resetOwed },
  };
}

export function cabinetView({ id, entry, boards }: RelayCabinet, sources: Sources): RelayCabinetView {
  return {
    id,
    entry,
    boards: boards.map((board) => ({
      id: board.id,
      entry: board.entry,
      wired: board.config !== undefined,
      fixed: board.config?.cabinet !== undefined,
      native: board.config?.native ?? false,
      ...worded("reason", reasonOf(board, sources.tags)),
      relays: board.positions.map((position) => relayView(position, sources)),
    })),
  };
}

export function summaryOf({ id, entry, boards }: RelayCabinetView): RelayCabinetSummary {
  const relays = boards.flatMap(({ relays }) => relays).filter(({ entry }) => !entry.spare);
  const count = (test: (relay: RelayView) => boolean): number => relays.filter(test).length;
  return {
    id,
    entry,
    relays: relays.length,
    counts: {
      faults: relays.flatMap(({ faults }) => faults).filter(({ active }) => active).length,
      stale: count(({ watch }) => watch === "stale"),
      due: count(({ wear }) => wear.state === "due"),
      soon: count(({ wear }) => wear.state === "soon"),
    },
    boards: boards.map(({ id, entry, relays }) => ({
      id,
      columns: entry.columns,
      relays: relays.map((relay) => ({ number: relay.number, standing: standingOf(relay) })),
    })),
  };
}

function standingOf({ entry, faults, watch, wear }: RelayView): Standing {
  if (entry.spare) return "spare";
  if (faults.some(({ active }) => active)) return "fault";
  if (watch === "stale") return "stale";
  return wear.state === "unrated" ? "good" : wear.state;
}

function faultsOf(source: string, alarms: AlarmsApi): FaultView[] {
  return FAULT_KINDS.flatMap((kind) => {
    const id = alarmId({ source, kind });
    const alarm = alarms.stands(id) && alarms.get(id);
    if (!alarm || (!alarm.active && alarm.state !== "returned")) return [];
    const { active, acknowledged, time, message, messageKo, messageCode } = alarm;
    return [{ kind, alarm: id, active, acknowledged, time, message, messageKo, messageCode }];
  });
}

/** The first of a relay's bits that is not good, or its count if it has no bits. */
function doubtfulTag({ config }: Position, tags: TagTable): string | undefined {
  const bits = Object.values(config?.signals ?? {}).map(({ tag }) => tag);
  return (bits.length === 0 && config?.count ? [config.count] : bits).find((tag) => goodId(tags, tag) === undefined);
}

function reasonOf({ positions }: Board, tags: TagTable): Message | undefined {
  const tag = positions.filter(({ entry }) => !entry.spare).map((position) => doubtfulTag(position, tags)).find(
    Boolean,
  );
  if (tag === undefined) return undefined;
  const id = tags.find(tag);
  return id === undefined ? say.noTag({ tag }) : tags.reason(id);
}
