import { join } from "node:path";
import { stderrLog as log } from "../../gateway/base/log.ts";
import type { SimulatedPlant } from "../../gateway/engineering/simulation/plant.ts";
import type { Site } from "../../gateway/site/site.ts";
import { UsageError } from "./args.ts";
import type { Command } from "./command.ts";
import { writeDemoSite } from "./demo/demo_site.ts";
import { lineFaultRoutes } from "./demo/line_faults.ts";
import { say } from "./demo/messages.ts";
import { runPairDemo } from "./demo/pair_demo.ts";
import { NODE_VARIABLE, runDemoNode } from "./demo/pair_node.ts";
import { recordPastHour } from "./demo/past_hour.ts";
import { runPlantDemo } from "./demo/plant_demo.ts";
import { playDevices } from "./demo/play_devices.ts";
import { SCENES } from "./demo/scenes.ts";
import { DEFAULT_LISTEN, LISTEN_FLAG, listenFlag, type Serving, startServing } from "./serving.ts";
import { openSite } from "./site_file.ts";
import { stopRequested } from "./stop_requested.ts";

export const demo: Command = {
  summary: "Run a small simulated plant, and print a link to its pages",
  operands: [],
  flags: {
    listen: LISTEN_FLAG,
    pair: { help: "Run two nodes, with buttons to kill and restart each. The second serves at the next port" },
    plant: { help: "Run three cabinets, a broker, and a central node that follows them" },
  },
  async run(args, host) {
    const listen = listenFlag(args) ?? DEFAULT_LISTEN;
    if (args.has("pair") && args.has("plant")) throw new UsageError("--pair and --plant are two demos (give one)");
    const stop = stopRequested();
    const order = Deno.env.get(NODE_VARIABLE);
    if (order && args.has("pair")) return await runDemoNode(host, JSON.parse(order));
    await using cleanUp = new AsyncDisposableStack();
    const folder = cleanUp.adopt(
      await Deno.makeTempDir({ prefix: "twinline-" }),
      (folder) => Deno.remove(folder, { recursive: true }),
    );
    if (args.has("pair")) return await runPairDemo(host, { folder, listen, stop });
    if (args.has("plant")) return await runPlantDemo(host, { folder, listen, stop });
    const path = await writeDemoSite(SCENES, folder);
    const report = await openSite(path, host);
    const { site } = report;
    if (!site) return 1;
    const plant = await playDevices(site, cleanUp);
    const serving = await startServing(host, {
      folder: join(folder, "data"),
      listen,
      extraRoutes: lineFaultRoutes(site, plant),
    });
    cleanUp.defer(serving.close);
    const apply = (): Promise<void> => serving.gateway.editor.start(report, { path, spawn: host.spawn });
    await play(site, { plant, serving, cleanUp, apply });
    log.info(say.siteFile({ path }));
    console.log(`Open ${await serving.server.signInLink("demo")}`);
    await stop;
    return 0;
  },
};

async function play(
  site: Site,
  { plant, serving: { gateway }, cleanUp, apply }: {
    plant: SimulatedPlant;
    serving: Serving;
    cleanUp: AsyncDisposableStack;
    apply(): Promise<void>;
  },
): Promise<void> {
  const stage = { gateway, plant };
  const own = SCENES.flatMap((scene) => scene.own ?? []);
  const still = site.devices.flatMap(({ tags }) => tags.map(({ name }) => name)).filter((name) =>
    own.some((start) => name.startsWith(start))
  );
  for (const scene of SCENES) await scene.prepare?.(stage);
  await recordPastHour(stage, { site, still, scenes: SCENES });
  plant.move({ except: still });
  await apply();
  for (const scene of SCENES) cleanUp.adopt(await scene.start?.(stage), (cancel) => cancel?.());
}
