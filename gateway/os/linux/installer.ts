/** Installs the gateway as a systemd service. */
import { chmodSync, copyFileSync, existsSync, mkdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeAtomically } from "../../../data/files.ts";
import { messageOf } from "../../../messages/error.ts";
import type { ServicePlan } from "../contract/service.ts";
import { unitText } from "./unit.ts";

/** In a folder of its own, since the gateway's account may write there. */
const EXECUTABLE = "/opt/twinline/twinline";
const UNIT = "/etc/systemd/system/twinline.service";

/** A command to run as root, and what to try if it fails. */
interface Step {
  words: string[];
  advice?: string;
}

/** The unit that runs the installed executable by this plan. */
export function unitFor({ args, account, dataFolder, shared }: ServicePlan): string {
  return unitText({ command: [EXECUTABLE, ...args], account, writable: [dirname(EXECUTABLE), dataFolder, ...shared] });
}

/** Throws unless systemd runs, and this process is root's. */
export function checkCanInstall(): void {
  if (!existsSync("/run/systemd/system")) throw new Error("systemd does not run here (try --print or --root)");
  if (Deno.uid() !== 0) throw new Error("only root can install a service (try sudo)");
}

/** The unit has temporary folders of its own, which hide the machine's. */
export function folderProblem(folder: string): string | undefined {
  if (!/^(\/var)?\/tmp(\/|$)/.test(folder)) return undefined;
  return `a service cannot see ${folder} (try a folder in /etc, /srv or /var/lib)`;
}

/** Writes the executable and the unit, and makes the data folder. */
export function writeService(
  plan: ServicePlan,
  { file, root = "/" }: { file: string; root?: string },
): { executable: string; definition: string } {
  const [executable, definition] = [join(root, EXECUTABLE), join(root, UNIT)];
  for (const folder of [dirname(executable), dirname(definition), join(root, plan.dataFolder)]) {
    mkdirSync(folder, { recursive: true });
  }
  copyFileSync(file, `${executable}.new`);
  chmodSync(`${executable}.new`, 0o755);
  renameSync(`${executable}.new`, executable);
  writeAtomically(definition, unitFor(plan), { mode: 0o644 });
  return { executable, definition };
}

/** Runs the steps, and throws at the first that fails. */
export async function startService(plan: ServicePlan): Promise<void> {
  const isNew = !(await outputOf(["id", plan.account])).success;
  for (const { words, advice } of stepsOf(plan, { isNew })) {
    const { success, said } = await outputOf(words);
    if (!success) throw new Error(advice ?? `${inShell(words)} failed: ${said}`);
  }
}

/** The steps, for someone to run on another machine. */
export function startCommands(plan: ServicePlan): string[] {
  return stepsOf(plan, { isNew: true }).map(({ words }) => inShell(words));
}

function stepsOf({ account, dataFolder, shared }: ServicePlan, { isNew }: { isNew: boolean }): Step[] {
  return [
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
}

async function outputOf([program, ...args]: string[]): Promise<{ success: boolean; said: string }> {
  try {
    const { success, stderr } = await new Deno.Command(program!, { args }).output();
    return { success, said: new TextDecoder().decode(stderr).trim() };
  } catch (error) {
    return { success: false, said: messageOf(error).en };
  }
}

function inShell(words: string[]): string {
  return words.map((word) => /^[\w/.:=-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
}
