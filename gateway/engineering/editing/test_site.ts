import { join } from "node:path";
import { openStore } from "../../../data/open_store.ts";
import { spawnWorker } from "../../../tests/support/workers.ts";
import { systemClock as clock } from "../../base/clock.ts";
import { silentLog as log } from "../../base/log.ts";
import { systemPorts } from "../../core/line/ports.ts";
import { Gateway } from "../../gateway.ts";
import { firstSite } from "./first_site.ts";
import { answerJob } from "./site_worker.ts";

/** Site jobs run on this thread, since starting a worker for each would take most of a test's time. */
function spawn(name) {
  if (name !== "site") return spawnWorker(name);
  const tell = (data) => worker.onmessage({ data: structuredClone(data) });
  const worker = { postMessage: (order) => answerJob(structuredClone(order)).then(tell), terminate() {} };
  queueMicrotask(() => tell("ready"));
  return worker;
}

/** A gateway that runs `site.yaml` of a new folder with these files, for `await using`. */
export async function startEditable(files, { open = systemPorts({ clock, log }) } = {}) {
  const root = await Deno.makeTempDir({ prefix: "twinline-editing-" });
  const pathOf = (name) => join(root, "site", name);
  await Deno.mkdir(pathOf(""));
  for (const [name, text] of Object.entries(files)) await Deno.writeTextFile(pathOf(name), text);
  const folder = join(root, "data");
  const store = await openStore({ folder, spawn, log });
  const gateway = new Gateway({ clock, log, open, journal: store.journal, history: store.history });
  const { report, ...home } = await firstSite(pathOf("site.yaml"), { folder, spawn });
  const { editor } = gateway;
  await editor.start(report, { ...home, folder, spawn });
  return {
    gateway,
    editor,
    pathOf,
    text: (name = "site.yaml") => Deno.readTextFile(pathOf(name)),
    check: (draft) => editor.check({ base: editor.version, ...draft }),
    save: (draft, why) => editor.save({ base: editor.version, ...draft }, { user: "kim", why }),
    async [Symbol.asyncDispose]() {
      await gateway.close();
      await store.close();
      await Deno.remove(root, { recursive: true });
    },
  };
}
