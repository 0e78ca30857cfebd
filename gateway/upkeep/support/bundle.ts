import { Buffer } from "node:buffer";
import { arch, freemem, loadavg, release, totalmem, uptime } from "node:os";
import type { GatewayApi } from "../../api.ts";
import { type Member, packArchive } from "../backup/archive.ts";
import { letScansRun } from "../../base/slices.ts";
import { Scrubber } from "./scrubber.ts";

const MOST = { tagsOfDevice: 100, alarms: 1000, entries: 1000, logLines: 5000 };
/** Named one by one: other kinds hold password hashes and digests, or what was typed at a sign-in. */
const KINDS = [
  "alarm",
  "site",
  "role",
  "switchover",
  "line",
  "maintenance",
  "read_only",
  "upgrade",
  "journal",
  "restore",
];

/** What someone far away needs in order to help, as a gzipped tar file. No file is copied into it as it stands. */
export async function supportBundle(gateway: GatewayApi, { metrics }: { metrics: string }): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  await packArchive(membersOf(gateway, metrics), (piece) => pieces.push(piece));
  return Buffer.concat(pieces);
}

async function* membersOf(gateway: GatewayApi, metrics: string): AsyncGenerator<Member> {
  const { devices, ...site } = gateway.applied;
  const scrubber = new Scrubber();
  scrubber.know(Deno.env.get("TWINLINE_ADMIN_TOKEN"));
  scrubber.learn([site, devices.map(({ options }) => options)]);
  const json = (name: string, data: unknown): Member => ({ name: `${name}.json`, content: scrubber.json(data) });
  yield json("status", {
    time: new Date(gateway.clock.utc()).toISOString(),
    site: gateway.site(),
    machine: { os: release(), arch: arch(), upS: uptime(), load: loadavg(), bytes: totalmem(), freeBytes: freemem() },
    history: gateway.history.status(),
    pair: gateway.pair.status(),
    replication: gateway.replication.status(),
    diagnosis: gateway.diagnosis.view(),
    mqtt: gateway.mqtt.view(),
    modbusServer: gateway.modbusServer.view(),
    backups: await gateway.backups.view(),
  });
  yield json("site", site);
  for (const { tags, ...device } of devices) {
    yield json(`devices/${device.name}`, { ...device, tagCount: tags.length, tags: tags.slice(0, MOST.tagsOfDevice) });
  }
  yield json("devices", gateway.devices());
  yield json("lines", gateway.lines());
  yield json("alarms", gateway.alarms.ids().slice(0, MOST.alarms).map((id) => gateway.alarms.get(id)));
  const entries = await gateway.journal.entries({ kinds: KINDS, limit: MOST.entries }).catch(() => []);
  yield json("journal", entries.map(({ key, ...entry }) => ({ about: key, ...entry })));
  yield { name: "metrics.txt", content: scrubber.text(metrics) };
  let log = "";
  const { lines = [] } = await gateway.logs?.read({ limit: MOST.logLines }) ?? {};
  for (const [index, { time, level, message }] of lines.reverse().entries()) {
    log += `${time} ${level} ${scrubber.text(message)}\n`;
    if (index % 500 === 0) await letScansRun();
  }
  yield { name: "log.txt", content: log };
}
