import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { ServicePlan } from "../../gateway/os/contract/service.ts";
import { os } from "../../gateway/os/os.ts";
import { type Args, UsageError } from "./args.ts";
import type { Command } from "./command.ts";
import { ownNode } from "./own_node.ts";
import { run } from "./run.ts";
import { listenFlag } from "./serving.ts";
import { openSite } from "./site_file.ts";

export const service: Command = {
  summary: `Install this file as a ${os.service.manager} service, and start it`,
  operands: ["[SITE.yaml]"],
  flags: {
    ...run.flags,
    "data-dir": {
      value: "DIR",
      help: `Where history and the journal are kept; ${os.service.defaultDataFolder} by default`,
    },
    "user": { value: "NAME", help: "The account that it runs as; twinline by default, made if need be" },
    "writable": { value: "DIR", repeats: true, help: "A further folder that it may write to, as for backups" },
    "root": {
      value: "DIR",
      help: "Write the files under this folder, and print the commands in place of running them",
    },
    "print": { help: "Print the unit, and change nothing" },
  },
  async run(args, host) {
    const sitePath = args.positionals[0] && resolve(args.positionals[0]);
    const dataFolder = resolve(args.get("data-dir") ?? os.service.defaultDataFolder);
    const account = args.get("user") ?? "twinline";
    if (!/^[a-z_][\w-]{0,30}$/i.test(account)) throw new UsageError(`--user "${account}" is not an account's name`);
    listenFlag(args);
    if (sitePath) {
      const { site } = await openSite(sitePath, host);
      if (!site) return 2;
      ownNode(site, args.get("node"));
    }
    const shared = [...sitePath ? [dirname(sitePath)] : [], ...args.all("writable").map((path) => resolve(path))];
    const command = ["run", ...sitePath ? [sitePath] : [], "--data-dir", dataFolder, ...runFlags(args)];
    if (/\p{Cc}/u.test([...command, ...shared].join())) throw new UsageError("a path has a control character in it");
    const plan = { args: command, account, dataFolder, shared };
    if (args.has("print")) console.log(os.service.definition(plan).trimEnd());
    else await install(plan, args.get("root"));
    return 0;
  },
};

function runFlags(args: Args): string[] {
  const valued = ["listen", "node"].flatMap((flag) => args.has(flag) ? [`--${flag}`, args.get(flag)!] : []);
  return args.has("https") ? [...valued, "--https"] : valued;
}

async function install(plan: ServicePlan, root: string | undefined): Promise<void> {
  const file = os.executable.ownPath();
  if (!file) {
    throw new Error("the source tree cannot be installed (run deno task build, and then dist/twinline service)");
  }
  if (!root) {
    os.service.checkCanInstall();
    checkFolders(plan);
  }
  const { executable, definition } = os.service.write(plan, { file, root });
  console.log(`Wrote ${executable} and ${definition}`);
  if (root) {
    return console.log(`On that system, run:\n${os.service.startCommands(plan).map((line) => `  ${line}`).join("\n")}`);
  }
  await os.service.start(plan);
  console.log(`The service runs. ${os.service.logCommand} shows its address and, at first, the link that makes a user`);
}

function checkFolders({ dataFolder, shared }: ServicePlan): void {
  const problem = [dataFolder, ...shared].map(os.service.folderProblem).find(Boolean);
  if (problem) throw new UsageError(problem);
  const isUsed = existsSync(dataFolder) && !existsSync(join(dataFolder, "lock")) &&
    !Deno.readDirSync(dataFolder).next().done;
  if (isUsed) throw new UsageError(`${dataFolder} holds other files (give --data-dir a folder of its own)`);
}
