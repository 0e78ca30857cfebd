import { dirname } from "node:path";
import { systemClock } from "../../gateway/base/clock.ts";
import { stderrLog as log } from "../../gateway/base/log.ts";
import { VERSION } from "../../gateway/base/version.ts";
import { firstSite } from "../../gateway/engineering/editing/first_site.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { os } from "../../gateway/os/os.ts";
import { divertConsole, flushConsole } from "../../gateway/os/output.ts";
import { messageOf } from "../../messages/error.ts";
import type { Command } from "./command.ts";
import { dataFolderOf } from "./data_folder.ts";
import { say } from "./messages.ts";
import { ownNode } from "./own_node.ts";
import { DEFAULT_LISTEN, LISTEN_FLAG, listenFlag, startServing } from "./serving.ts";
import { printProblems } from "./site_file.ts";
import { stopRequested } from "./stop_requested.ts";
import { surviveErrors } from "./survive_errors.ts";

export const run: Command = {
  summary: "Run the gateway. SIGHUP applies a changed site file, and SIGTERM stops it",
  operands: ["[SITE.yaml]"],
  flags: {
    "data-dir": { value: "DIR", help: "Where history and the journal are kept; ./twinline-data by default" },
    "listen": LISTEN_FLAG,
    "https": { help: "Serve HTTPS with a self-made certificate, unless web.https names another" },
    "node": { value: "NAME", help: "This machine's name; in a pair, the node whose addresses it has by default" },
  },
  async run(args, host) {
    divertConsole();
    const [given] = args.positionals;
    const listen = listenFlag(args);
    // Signals that come during the start wait for it.
    const stop = stopRequested();
    const started = Promise.withResolvers<Gateway>();
    os.signals.onReload(oneAtATime(async () => await reload(await started.promise, path)));
    const folder = dataFolderOf(args);
    const file = os.executable.ownPath();
    const { report, ...home } = await firstSite(given, { folder, spawn: host.spawn });
    const { path } = home;
    printProblems((home.refused ?? report).problems);
    if (!report.site) return 2;
    const { gateway, server, close } = await startServing(host, {
      folder,
      node: ownNode(report.site, args.get("node")),
      listen: listen ?? report.site.listen ?? DEFAULT_LISTEN,
      https: report.site.https ?? (args.has("https") ? "self-made" : undefined),
      siteFolder: dirname(path),
    });
    surviveErrors(gateway.log);
    divertConsole((loss) => gateway.log.warn(loss));
    await gateway.editor.start(report, { ...home, folder, spawn: host.spawn });
    started.resolve(gateway);
    const launch = { file, args: Deno.args, dataFolder: folder, sitePath: path };
    await gateway.upgrade.start(launch, gateway.replication.talk)
      .catch((error) => log.warn(say.upgradesOff({ cause: messageOf(error) })));
    os.service.reportRunning(systemClock);
    os.processes.keepReturningMemory(systemClock);
    gateway.log.info(say.running({ version: VERSION, path, folder }));
    console.log(`Twinline is at ${server.url}`);
    // A standby gets its users from the active node.
    const offerSetUp = (): void => {
      if (!gateway.pair.leading) return;
      offered();
      if (server.setupLink()) console.log(`Make the first user with this one-time link: ${server.setupLink()}`);
    };
    const offered = gateway.pair.subscribe(offerSetUp);
    offerSetUp();
    let stopping = false;
    const stopped = stop.then(() => {
      stopping = true;
      gateway.upgrade.stopping();
    });
    const next = await Promise.race([stopped, gateway.upgrade.next]);
    gateway.log.info(say.stopping);
    await close();
    if (next) await flushConsole();
    if (next && !stopping) os.processes.replace(next, Deno.args);
    log.info(say.stopped);
    return 0;
  },
};

/** Calls that come while `work` runs make it run once more afterwards. */
function oneAtATime(work: () => Promise<void>): () => void {
  let turn = Promise.resolve();
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    turn = turn.then(() => {
      waiting = false;
      return work();
    }).catch((error) => log.warn(say.notApplied({ cause: messageOf(error) })));
  };
}

async function reload(gateway: Gateway, path: string): Promise<void> {
  printProblems((await gateway.editor.reload()).problems);
  if (!gateway.refusedSite) gateway.log.info(say.applied({ path }));
}
