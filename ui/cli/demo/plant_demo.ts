/** `twinline demo --plant`: three cabinets, a broker and a central node, all in this process. */

import { join } from "node:path";
import { MINUTE_MS } from "../../../data/history/layout.ts";
import { newSecret } from "../../../gateway/access/secrets.ts";
import { every, systemClock as clock } from "../../../gateway/base/clock.ts";
import { stderrLog as log } from "../../../gateway/base/log.ts";
import type { Endpoint } from "../../../gateway/core/line/line_url.ts";
import { ORDER_KINDS } from "../../../gateway/upstream/mqtt/payloads.ts";
import type { Host } from "../command.ts";
import { startServing } from "../serving.ts";
import { openSite } from "../site_file.ts";
import { startBroker } from "./broker.ts";
import { cabinetRing } from "./cabinet_ring.ts";
import { CABINETS } from "./cabinets.ts";
import { writeDemoSite } from "./demo_site.ts";
import { say } from "./messages.ts";
import { playDevices } from "./play_devices.ts";
import type { Scene } from "./scene.ts";

const HOST_ID = "control-room";
/** The last cabinet is cut off for the second minute of every so many. */
const CYCLE_MINUTES = 4;

/** Runs the demo in `folder` until `stop`, and gives the exit status. */
export async function runPlantDemo(
  host: Host,
  { folder, listen, stop }: { folder: string; listen: Endpoint; stop: Promise<void> },
): Promise<number> {
  await using cleanUp = new AsyncDisposableStack();
  const broker = await startBroker("mqtt://127.0.0.1:0");
  const { url } = broker;
  // A browser keeps one cookie for all the ports of a host, so every gateway takes the same sign-in.
  const guest = newSecret();
  const start = async (name: string, { scenes, port }: { scenes: Scene[]; port: number }): Promise<string> => {
    const own = join(folder, name);
    await Deno.mkdir(own);
    const path = await writeDemoSite(scenes, own, { name });
    const report = await openSite(path, host);
    const plant = await playDevices(report.site!, cleanUp);
    plant.move();
    const { gateway, server, close } = await startServing(host, {
      folder: join(own, "data"),
      listen: { ...listen, port },
    });
    cleanUp.defer(close);
    await gateway.editor.start(report, { path, spawn: host.spawn });
    return await server.signInLink("demo", guest);
  };

  const devices = CABINETS.map(({ name, description }) => [name, { driver: "sparkplug", description, line: url }]);
  const central = { devices: Object.fromEntries(devices), brokers: { [url]: { host_id: HOST_ID } } };
  const lines = [`Open ${await start(HOST_ID, { scenes: [{ site: () => central }], port: listen.port })}#/plant`];
  const ring = await cabinetRing({ folder, port: Number(new URL(url).port) });
  for (const { name, scene } of CABINETS) {
    const mqtt = { url, format: "sparkplug", primary_host: HOST_ID, allow: ORDER_KINDS };
    lines.push(`${name} is at ${await start(name, { scenes: [scene, ring, { site: () => ({ mqtt }) }], port: 0 })}`);
  }

  const { name: unlucky } = CABINETS.at(-1)!;
  let minute = 0;
  cleanUp.defer(every(clock, MINUTE_MS, () => {
    broker.shutOut(++minute % CYCLE_MINUTES === 1 ? `twinline-${unlucky}` : undefined);
  }));
  log.info(say.cutOff({ cabinet: String(unlucky), minutes: CYCLE_MINUTES }));
  log.info(say.siteFiles({ folder }));
  console.log(lines.join("\n"));
  await stop;
  return 0;
}
