import { Buffer } from "node:buffer";
import { arch, freemem, loadavg, release, totalmem, uptime } from "node:os";
import { messageOf } from "../../../messages/error.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { within } from "../../base/clock.ts";
import { letScansRun } from "../../base/slices.ts";
import type { Core } from "../../core/feature.ts";
import { type JournalKinds, kindsThat } from "../../core/journal.ts";
import type { CoreSite } from "../../core/site.ts";
import type { DeviceView, LineView, SiteView } from "../../core/views/views.ts";
import { type Member, packArchive } from "../backup/archive.ts";
import type { LogFiles } from "../logs/log_files.ts";
import { Scrubber } from "./scrubber.ts";

const MOST = { tagsOfDevice: 100, alarms: 1000, entries: 1000, logLines: 5000 };

/** A bundle is most needed when the disk hangs, so no part waits longer for it. */
const PATIENCE_MS = 1500;

/** What a bundle is made from. */
interface Supported extends Pick<Core, "clock" | "journal" | "disk"> {
  readonly applied: CoreSite;
  readonly alarms: Pick<AlarmsApi, "ids" | "get">;
  readonly logs: Pick<LogFiles, "read"> | undefined;
  site(): SiteView;
  deviceViews(): Promise<DeviceView[]>;
  lineViews(): Promise<LineView[]>;
  journalKinds(): JournalKinds[];
  supportStatus(): Promise<object>;
}

/** What someone far away needs in order to help, as a gzipped tar file. No file is copied into it as it stands. */
export async function supportBundle(gateway: Supported, { metrics }: { metrics: string }): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  await packArchive(membersOf(gateway, metrics), (piece) => pieces.push(piece));
  return Buffer.concat(pieces);
}

async function* membersOf(gateway: Supported, metrics: string): AsyncGenerator<Member> {
  const { devices, ...site } = gateway.applied;
  const scrubber = new Scrubber();
  scrubber.know(Deno.env.get("TWINLINE_ADMIN_TOKEN"));
  const missing: Record<string, string> = {};
  async function inTime<T>(name: string, work: Promise<T>): Promise<T | undefined> {
    let result: T | undefined;
    missing[name] = "no answer in time";
    const ended = work.then((given) => {
      result = given;
      delete missing[name];
    }, (error) => missing[name] = messageOf(error).en);
    await within(ended, { clock: gateway.clock, limitMs: PATIENCE_MS });
    return result;
  }
  const kinds = kindsThat(gateway.journalKinds(), ({ support }) => support);
  const [knowsSecrets, status, entries = [], logs] = await Promise.all([
    inTime("secrets", scrubber.learn([site, devices.map(({ options }) => options)]).then(() => true)),
    inTime("status", gateway.supportStatus()),
    inTime("journal", gateway.journal.entries({ kinds, limit: MOST.entries })),
    gateway.logs?.read({ limit: MOST.logLines }),
  ]);
  const json = (name: string, data: unknown): Member => ({ name: `${name}.json`, content: scrubber.json(data) });
  yield json("status", {
    time: new Date(gateway.clock.utc()).toISOString(),
    site: gateway.site(),
    machine: { os: release(), arch: arch(), upS: uptime(), load: loadavg(), bytes: totalmem(), freeBytes: freemem() },
    diskStall: gateway.disk.stall()?.en,
    missing: Object.entries(missing).map(([part, why]) => ({ part, why })),
    ...status,
  });
  yield json("site", site);
  for (const { tags, fault, ...device } of devices) {
    const shown = { ...device, fault: fault?.en, tagCount: tags.length, tags: tags.slice(0, MOST.tagsOfDevice) };
    yield json(`devices/${device.name}`, shown);
  }
  yield json("devices", await gateway.deviceViews());
  yield json("lines", await gateway.lineViews());
  yield json("alarms", gateway.alarms.ids().slice(0, MOST.alarms).map((id) => gateway.alarms.get(id)));
  yield json("journal", knowsSecrets ? entries.map(({ key, ...entry }) => ({ about: key, ...entry })) : []);
  yield { name: "metrics.txt", content: scrubber.text(metrics) };
  let log = "";
  // A secret that could not be read could not be found in these texts.
  const lines = knowsSecrets && logs ? logs.lines : [];
  for (const [index, { time, level, message }] of lines.reverse().entries()) {
    log += `${time} ${level} ${scrubber.text(message)}\n`;
    if (index % 500 === 0) await letScansRun();
  }
  yield { name: "log.txt", content: log };
}
