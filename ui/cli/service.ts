import { chmodSync, copyFileSync, existsSync, mkdirSync, renameSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { writeAtomically } from "../../data/files.ts";
import { unitText } from "../../gateway/os/linux/unit.ts";
import { ownExecutable } from "../../gateway/upkeep/upgrade/executable.ts";
import { messageOf } from "../../messages/error.ts";
import { type Args, UsageError } from "./args.ts";
import type { Command } from "./command.ts";
import { ownNode } from "./own_node.ts";
import { run } from "./run.ts";
import { listenFlag } from "./serving.ts";
import { openSite } from "./site_file.ts";

/** In a folder of its own, since the gateway's account may write there. */
const EXECUTABLE = "/opt/twinline/twinline";
const UNIT = "/etc/systemd/system/twinline.service";

/** A command to run as root, and what to try if it fails. */
interface Step {
  words: string[];
  advice?: string;
}

export const service: Command = {
  summary: "Install this file as a systemd service, and start it",
  operands: ["[SITE.yaml]"],
  flags: {
    ...run.flags,
    "data-dir": { value: "DIR", help: "Where history and the journal are kept; /var/lib/twinline by default" },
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
    const dataFolder = resolve(args.get("data-dir") ?? "/var/lib/twinline");
    const account = args.get("user") ?? "twinline";
    if (!/^[a-z_][\w-]{0,30}$/i.test(account)) throw new UsageError(`--user "${account}" is not an account's name`);
    listenFlag(args);
    if (sitePath) {
      const { site } = await openSite(sitePath, host);
      if (!site) return 2;
      ownNode(site, args.get("node"));
    }
    const shared = [...sitePath ? [dirname(sitePath)] : [], ...args.all("writable").map((path) => resolve(path))];
    const command = [EXECUTABLE, "run", ...sitePath ? [sitePath] : [], "--data-dir", dataFolder, ...runFlags(args)];
    if (/\p{Cc}/u.test([...command, ...shared].join())) throw new UsageError("a path has a control character in it");
    const unit = unitText({ command, account, writable: [dirname(EXECUTABLE), dataFolder, ...shared] });
    if (args.has("print")) console.log(unit.trimEnd());
    else await install(unit, { root: args.get("root"), account, dataFolder, shared });
    return 0;
  },
};

function runFlags(args: Args): string[] {
  const valued = ["listen", "node"].flatMap((flag) => args.has(flag) ? [`--${flag}`, args.get(flag)!] : []);
  return args.has("https") ? [...valued, "--https"] : valued;
}

async function install(
  unit: string,
  { root, account, dataFolder, shared }: { root?: string; account: string; dataFolder: string; shared: string[] },
): Promise<void> {
  const file = ownExecutable();
  if (!file) {
    throw new Error("the source tree cannot be installed (run deno task build, and then dist/twinline service)");
  }
  if (!root && !existsSync("/run/systemd/system")) throw new Error("systemd does not run here (try --print or --root)");
  if (!root && Deno.uid() !== 0) throw new Error("only root can install a service (try sudo)");
  const hidden = [dataFolder, ...shared].find((path) => /^(\/var)?\/tmp(\/|$)/.test(path));
  if (!root && hidden) throw new UsageError(`a service cannot see ${hidden} (try a folder in /etc, /srv or /var/lib)`);
  const isUsed = existsSync(dataFolder) && !existsSync(join(dataFolder, "lock")) &&
    !Deno.readDirSync(dataFolder).next().done;
  if (!root && isUsed) throw new UsageError(`${dataFolder} holds other files (give --data-dir a folder of its own)`);
  const [executable, unitPath] = [join(root ?? "/", EXECUTABLE), join(root ?? "/", UNIT)];
  for (const folder of [dirname(executable), dirname(unitPath), join(root ?? "/", dataFolder)]) {
    mkdirSync(folder, { recursive: true });
  }
  copyFileSync(file, `${executable}.new`);
  chmodSync(`${executable}.new`, 0o755);
  renameSync(`${executable}.new`, executable);
  writeAtomically(unitPath, unit);
  console.log(`Wrote ${executable} and ${unitPath}`);
  const isNew = root || !(await outputOf(["id", account])).success;
  const steps: Step[] = [
    ...isNew ? [{ words: ["useradd", "--system", "--user-group", "-M", "--shell", "/usr/sbin/nologin", account] }] : [],
    { words: ["groupadd", "--system", "--force", "dialout"] },
    { words: ["chown", "-R", `${account}:`, dirname(EXECUTABLE), dataFolder] },
    ...shared.map((folder) => ({
      words: ["runuser", "-u", account, "--", "test", "-w", folder],
      advice:
        `${account} may not write to ${folder} (if it is the gateway's alone, chown -R ${account}: it, and run this again)`,
    })),
    ...[["daemon-reload"], ["enable", "twinline"], ["restart", "twinline"]]
      .map((words) => ({ words: ["systemctl", ...words] })),
  ];
  if (root) return console.log(`On that system, run:\n${steps.map(({ words }) => `  ${inShell(words)}`).join("\n")}`);
  for (const { words, advice } of steps) {
    const { success, said } = await outputOf(words);
    if (!success) throw new Error(advice ?? `${inShell(words)} failed: ${said}`);
  }
  console.log("The service runs. journalctl -u twinline shows its address and, at first, the link that makes a user");
}

async function outputOf([program, ...args]: string[]): Promise<{ success: boolean; said: string }> {
  try {
    const { success, stderr } = await new Deno.Command(program!, { args }).output();
    return { success, said: new TextDecoder().decode(stderr).trim() };
  } catch (error) {
    return { success: false, said: messageOf(error) };
  }
}

function inShell(words: string[]): string {
  return words.map((word) => /^[\w/.:=-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
}
