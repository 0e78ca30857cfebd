import { setTimeout as sleep } from "node:timers/promises";
import { stderrLog as log } from "../../gateway/base/log.ts";
import { formatDuration } from "../../gateway/base/units.ts";
import { os } from "../../gateway/os/os.ts";
import type { Attempt, UpgradeView } from "../../gateway/upkeep/upgrade/api.ts";
import { Trial } from "../../gateway/upkeep/upgrade/trial.ts";
import { watch } from "../../gateway/upkeep/upgrade/watcher.ts";
import { messageOf } from "../../messages/error.ts";
import { type Args, UsageError } from "./args.ts";
import type { Command } from "./command.ts";
import { say } from "./messages.ts";
import { ask, REMOTE_FLAGS } from "./remote.ts";

const PATH = "/api/upgrade";
const LOOK_MS = 250;
const UPLOAD_LIMIT_MS = 3_600_000;
/** Longer than a hang, a rollback and a start take together. */
const SILENCE_LIMIT_MS = 180_000;

export const upgrade: Command = {
  summary: "Upgrade a running gateway, or both nodes of a pair, to a signed file",
  operands: ["FILE"],
  flags: {
    ...REMOTE_FLAGS,
    "no-wait": { help: "End once the file is accepted, and not with the probation" },
    "watch": { help: "For the gateway's own use: judge the probation in the data folder FILE" },
  },
  async run(args) {
    const path = args.positionals[0]!;
    if (args.has("watch")) return await watchOver(path);
    const file = await Deno.readFile(path).catch((error) => {
      throw new UsageError(`cannot read ${path}: ${messageOf(error).en}`);
    });
    const { obstacle, probationMs } = await ask<UpgradeView>(args, { path: PATH });
    if (obstacle) throw new Error(obstacle);
    const attempt = await ask<Attempt>(args, { path: PATH, body: file, limitMs: UPLOAD_LIMIT_MS });
    console.log(`Version ${attempt.to} is accepted, for a probation of ${formatDuration(probationMs)}`);
    return args.has("no-wait") ? 0 : await follow(args, attempt);
  },
};

/** Prints how the upgrade ends on each node. */
async function follow(args: Args, { id, to }: Attempt): Promise<number> {
  const told = new Set<string>();
  for (let signMs = performance.now(); performance.now() - signMs < SILENCE_LIMIT_MS; await sleep(LOOK_MS)) {
    // The gateway does not answer while it restarts.
    const view = await ask<UpgradeView>(args, { path: PATH, limitMs: 5000 }).catch(() => undefined);
    const nodes = view?.nodes ?? [];
    if (nodes.some(({ now, heard }) => heard && now?.id === id)) signMs = performance.now();
    const ended = nodes.filter(({ last }) => last?.id === id);
    for (const { node, version, last } of ended.filter(({ node }) => !told.has(node))) {
      told.add(node);
      const name = nodes.length > 1 ? node : "The gateway";
      if (last!.result === "passed") console.log(`${name} runs version ${to}, which has passed its probation`);
      else console.error(`${name} stays on version ${version}: ${last!.reason}`);
    }
    // A node of a pair that has just started has not heard the other yet.
    if (ended.length === (nodes[0]?.role === "single" ? 1 : 2)) {
      return Number(ended.some(({ last }) => last!.result !== "passed"));
    }
  }
  throw new Error("the gateway no longer tells of the upgrade (look at its log and its upgrade page)");
}

/** The watcher. It outlasts the signals that stop the gateway, so that it can say why that one ended. */
async function watchOver(dataFolder: string): Promise<number> {
  const trial = await Trial.find(dataFolder);
  if (!trial) throw new UsageError(`no upgrade is under way in ${dataFolder}`);
  let stopped = false;
  os.signals.onStop(() => stopped = true);
  os.signals.onReload(() => {});
  if (!await watch(trial, log) || stopped || os.service.isSupervised()) return 0;
  log.info(say.startingAgain({ version: trial.record.attempt.from, pid: Deno.pid }));
  return os.processes.replace(trial.record.executable, trial.record.args);
}
