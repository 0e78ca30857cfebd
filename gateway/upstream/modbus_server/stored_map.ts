/** The map in the journal: one file, so that two nodes can never end with a mixture of two maps. */
import { packJson, unpackJson } from "../../../data/json_bytes.ts";
import type { Journal } from "../../../data/store.ts";
import { MessageError } from "../../../messages/error.ts";
import type { Slot } from "./api.ts";
import { say } from "./messages.ts";

export const MAP_KIND = "modbus_map";

/** Throws if the journal names a map that it does not hold: addresses must not then be given out afresh. */
export async function loadMap(journal: Journal): Promise<Slot[] | undefined> {
  const [entry] = await journal.state(MAP_KIND);
  if (!entry) return undefined;
  const content = await journal.file((entry.data as { file: string }).file);
  if (!content) throw new MessageError(say.mapFileMissing);
  return unpackJson<Slot[]>(content).value;
}

/** Whether this journal took the place of a damaged one, which may have had a map. */
export async function mayHaveLostMap(journal: Journal): Promise<boolean> {
  return (await journal.entries({ kinds: ["journal"], key: "damaged", limit: 1 })).length > 0;
}

export async function saveMap(journal: Journal, { slots, user }: { slots: Slot[]; user?: string }): Promise<void> {
  const data = { file: await journal.putFile(packJson(slots)), slots: slots.length };
  await journal.append([{ kind: MAP_KIND, key: "current", user, data, state: "set" }]);
}
