import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { CABINETS } from "./cabinets.ts";
import type { Scene } from "./scene.ts";

/** Puts the cabinets of `twinline demo --plant` on a ring, with two ranges of loopback addresses as its media. */
export async function cabinetRing({ folder, port }: { folder: string; port: number }): Promise<Scene> {
  const keyFile = join(folder, "ring.key");
  await Deno.writeFile(keyFile, randomBytes(32), { mode: 0o600 });
  const stations = CABINETS.map(({ name }, index) => [name, { a: `127.0.1.${index + 1}`, b: `127.0.2.${index + 1}` }]);
  // The cabinets start one after another, and such slow times raise no alarm meanwhile.
  const ring = { key_file: keyFile, port, hold: "100ms", reply_timeout: "1s", stations: Object.fromEntries(stations) };
  return { site: () => ({ ring }) };
}
