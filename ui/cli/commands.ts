import { suggest } from "../../gateway/base/suggest.ts";
import { flushConsole } from "../../gateway/os/output.ts";
import { messageOf } from "../../messages/error.ts";
import { Args, UsageError } from "./args.ts";
import { backup } from "./backup.ts";
import { carefulSpawn } from "./careful_spawn.ts";
import { check } from "./check.ts";
import type { Command, Host } from "./command.ts";
import { demo } from "./demo.ts";
import { deviceCommand } from "./device_command.ts";
import { join } from "./join.ts";
import { key } from "./key.ts";
import { probe } from "./probe.ts";
import { read } from "./read.ts";
import { restore } from "./restore.ts";
import { run } from "./run.ts";
import { schema } from "./schema.ts";
import { service } from "./service.ts";
import { simulate } from "./simulate.ts";
import { status } from "./status.ts";
import { switchover } from "./switchover.ts";
import { upgrade } from "./upgrade.ts";
import { user } from "./user.ts";
import { version } from "./version.ts";
import { write } from "./write.ts";

export const COMMANDS: Record<string, Command> = {
  demo,
  run,
  check,
  schema,
  simulate,
  probe,
  read,
  write,
  status,
  switchover,
  upgrade,
  key,
  join,
  command: deviceCommand,
  user,
  backup,
  restore,
  service,
  version,
};

/** Runs a command line, and gives its exit status: 0 done, 1 failed, 2 wrong usage or site file. */
export async function runCommand([first, ...words]: string[], host: Host): Promise<number> {
  if (first === undefined) {
    console.error(overview());
    return 2;
  }
  const asksHelp = ["help", "--help", "-h"].includes(first);
  const name = asksHelp ? words[0] : first === "--version" ? "version" : first;
  if (name !== undefined && !Object.hasOwn(COMMANDS, name)) {
    console.error(`twinline: there is no command "${name}" (${suggest(name, Object.keys(COMMANDS)).en})`);
    return 2;
  }
  if (name === undefined || asksHelp || words.includes("--help") || words.includes("-h")) {
    console.log(name === undefined ? overview() : manual(name));
    return 0;
  }
  const command = COMMANDS[name]!;
  try {
    const args = new Args(words, command.flags);
    checkOperands(args.positionals, command);
    return await command.run(args, { ...host, spawn: carefulSpawn(host.spawn) });
  } catch (error) {
    console.error(`twinline ${name}: ${messageOf(error).en}`);
    if (!(error instanceof UsageError)) return 1;
    console.error(`See twinline ${name} --help`);
    return 2;
  } finally {
    await flushConsole();
  }
}

function checkOperands(given: string[], { operands }: Command): void {
  const missing = operands.filter((operand) => !operand.startsWith("["))[given.length];
  if (missing) throw new UsageError(`${missing.replace("...", "")} is missing`);
  const extra = operands.at(-1)?.includes("...") ? undefined : given[operands.length];
  if (extra !== undefined) throw new UsageError(`"${extra}" is one argument too many`);
}

function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

function overview(): string {
  const rows = columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]));
  return `Twinline polls PLCs, keeps their history and serves its own pages.\n\n${rows}\n\ntwinline COMMAND --help tells more.`;
}

function manual(name: string): string {
  const { summary, operands, flags } = COMMANDS[name]!;
  const rows = Object.entries(flags).map((
    [flag, { value = "", help }],
  ): [string, string] => [`--${flag} ${value}`, help]);
  const usage = ["twinline", name, ...rows.length ? ["[FLAGS]"] : [], ...operands].join(" ");
  return `${usage}\n\n${summary}.${rows.length ? `\n\n${columns(rows)}` : ""}`;
}
