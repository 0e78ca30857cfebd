/** How derived tags read and set the tag table. */
import { BAD, GOOD, STALE } from "../../../data/quality.ts";
import { sameMessage } from "../../../messages/message.ts";
import type { Qualified } from "../../core/expressions/evaluate.ts";
import { isPassedOn, passedOn } from "../../core/tags/passed_on.ts";
import { isNotRead, type TagTable } from "../../core/tags/tag_table.ts";
import { say } from "./messages.ts";

/** A tag as a source. Its reason names the tag where the trouble began, however many derived tags lie between. */
export function readSource(table: TagTable, name: string): Qualified {
  const id = table.find(name);
  if (id === undefined) return { value: 0, quality: BAD, reason: say.noTag({ tag: name }) };
  // A cabinet's tag has no type until its birth, so the site file's check cannot refuse this.
  if (table.info(id)!.type === "string") return { value: 0, quality: BAD, reason: say.isString({ tag: name }) };
  const quality = table.quality(id);
  if (quality === GOOD) return { value: table.number(id), quality };
  const own = table.reason(id)!;
  const standsAlone = isNotRead(own) || (table.info(id)!.device === "derived" && isPassedOn(own));
  return { value: table.number(id), quality, reason: standsAlone ? own : passedOn(name, { quality, cause: own }) };
}

/** When a tag's device last confirmed it. The gateway's own tags are always up to date. */
export function confirmedUtcMs(table: TagTable, { name, utcMs }: { name: string; utcMs: number }): number {
  const id = table.find(name);
  return (id === undefined ? undefined : table.readUtcMs(id)) ?? utcMs;
}

/** Sets a tag, and tells whether that changed it. */
export function publish(table: TagTable, id: number, { value, quality, reason }: Qualified): boolean {
  const isSame = table.quality(id) === quality && sameMessage(table.reason(id), reason);
  if (isSame && (quality === BAD || table.number(id) === value)) return false;
  if (quality === BAD) table.setBad(id, reason!);
  else table.set(id, value);
  if (quality === STALE) table.setStale(id, reason!);
  return true;
}
