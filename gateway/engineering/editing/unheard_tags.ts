import { worded } from "../../../messages/worded.ts";
import { suggest } from "../../base/suggest.ts";
import { sourcesOf } from "../../control_room/derived/config.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { SiteProblem } from "../../formats/config/problems.ts";
import type { Site } from "../../site/site.ts";
import { say } from "./messages.ts";

/** Looking for a near name goes through every tag of the device. */
const MOST = 20;

/** Warns of names that another gateway does not send. The site file's own check cannot know those. */
export function unheardTags(site: Site, { table, file }: { table: TagTable; file: string }): SiteProblem[] {
  const remote = new Set([...site.ringDevices ?? [], ...site.cabinets ?? []].map(({ name }) => name));
  const uses = [
    ...site.control?.links.map(({ name, from, to }) => ({ where: `links.${name}`, tags: [from, to] })) ?? [],
    ...site.control?.schedules.map(({ name, writes }) => ({
      where: `schedules.${name}`,
      tags: writes.map(({ tag }) => tag),
    })) ?? [],
    ...site.derived.map(({ name, rule }) => ({ where: name, tags: sourcesOf(rule) })),
  ];
  const missing = uses.flatMap(({ where, tags }) => tags.map((tag) => ({ where, tag, device: tag.split(".")[0]! })))
    .filter(({ tag, device }) => remote.has(device) && table.find(tag) === undefined);
  return missing.slice(0, MOST).flatMap(({ where, tag, device }) => {
    const heard = table.ids().map((id) => table.info(id)!).filter((info) => info.device === device).map(({ name }) =>
      name
    ).toArray();
    if (heard.length === 0) return [];
    const message = say.unheardTag({ tag, device, advice: suggest(tag, heard) });
    return [{ file, line: 1, column: 1, where, severity: "warning" as const, ...worded("message", message) }];
  });
}
