/** Gives out addresses. A pure function of the map so far and of what the site asks, so both nodes would agree. */
import { type Area, AREA_CELLS } from "../../../drivers/modbus/addresses.ts";
import type { Message } from "../../../messages/message.ts";
import type { Place, Slot } from "./api.ts";
import { say } from "./messages.ts";
import { formatPlace, type RequestedSlot, subjectOf } from "./subjects.ts";

const ORDER: Area[] = ["holding", "input", "coil", "discrete"];

/** Which slot holds each address. */
export class Cells<T extends Place & { cells: number }> {
  readonly #areas: Partial<Record<Area, (T | undefined)[]>> = {};

  of(area: Area): (T | undefined)[] {
    return this.#areas[area] ??= new Array(AREA_CELLS).fill(undefined);
  }

  put(slot: T): void {
    this.of(slot.area).fill(slot, slot.start, slot.start + slot.cells);
  }

  /** The first that holds any of these addresses. */
  holder({ area, start }: Place, cells: number): T | undefined {
    const all = this.of(area);
    for (let cell = start; cell < start + cells; cell++) if (all[cell]) return all[cell];
  }
}

/**
 * A slot stays for as long as its name is wanted with the same type, and is then retired. Only that name, or an address
 * that the site file states, can have it again.
 */
export function planMap(
  before: readonly Slot[],
  requested: readonly RequestedSlot[],
): { slots: Slot[]; problems: Message[] } {
  const taken = new Cells<Slot>();
  const slots: Slot[] = [];
  const problems: Message[] = [];
  const take = (slot: Slot): void => void (taken.put(slot), slots.push(slot));
  const former = Map.groupBy(before.toSorted((a, b) => Number(!!a.retired) - Number(!!b.retired)), ({ name }) => name);
  const fresh = requested.filter(({ name, type, cells, at }) => {
    const old = former.get(name)?.find((slot) =>
      slot.type === type && slot.cells === cells && (!at || (at.area === slot.area && at.start === slot.start))
    );
    if (old) take({ name, type, cells, area: old.area, start: old.start });
    return !old;
  });
  for (const { at, ...slot } of fresh.filter(({ at }) => at)) {
    const holder = taken.holder(at!, slot.cells);
    if (!holder) take({ ...slot, ...at! });
    else problems.push(say.addressTaken({ name: slot.name, place: formatPlace(at!), holder: holder.name }));
  }
  for (const old of before) {
    for (const rest of remainsOf(old, taken)) take(rest);
  }
  const next: Partial<Record<string, number>> = {};
  for (const { name, type, cells } of fresh.filter(({ at }) => !at)) {
    const area = type !== "bool" ? "holding" : subjectOf(name).kind ? "discrete" : "coil";
    let start = next[area + cells] ?? 0;
    for (let holder; (holder = taken.holder({ area, start }, cells));) start = holder.start + holder.cells;
    next[area + cells] = start;
    if (start + cells <= AREA_CELLS) take({ name, type, cells, area, start });
    else problems.push(say.tableFull({ name, area }));
  }
  return { slots: slots.sort((a, b) => ORDER.indexOf(a.area) - ORDER.indexOf(b.area) || a.start - b.start), problems };
}

/** The addresses of an old slot that nothing has taken, as retired slots. */
function remainsOf(old: Slot, taken: Cells<Slot>): Slot[] {
  const remains: Slot[] = [];
  const all = taken.of(old.area);
  for (let start = old.start; start < old.start + old.cells; start++) {
    const last = remains.at(-1);
    if (all[start]) continue;
    if (last && last.start + last.cells === start) last.cells++;
    else remains.push({ name: old.name, type: old.type, cells: 1, area: old.area, start, retired: true });
  }
  return remains;
}
