/** The way of a new file from the network to where it may be started. */
import { chmod, open, rm, statfs } from "node:fs/promises";
import { dirname } from "node:path";
import { messageOf } from "../../../messages/error.ts";
import { type Message, plain } from "../../../messages/message.ts";
import { OTHER_PROCESSOR } from "../../os/contract/executable.ts";
import { os } from "../../os/os.ts";
import { MAX_FILE_BYTES, UpgradeRefused, type Upload } from "./api.ts";
import { say } from "./messages.ts";
import { signatureProblem } from "./signature.ts";

/** An upload never takes the last of a disk that the journal may share. */
const SPARE_BYTES = 20_000_000;
const RUN_LIMIT_MS = 60_000;
const MOST_SAID_CHARS = 400;

/** A running gateway's files. */
export interface Place {
  executable: string;
  staged: string;
  sitePath: string;
}

interface Admitted {
  version: string;
  /** How long it took to read the site, which its start will take again. */
  checkMs: number;
}

/** Stores, verifies and checks a file, or throws an {@link UpgradeRefused} and leaves nothing behind. */
export async function admitFile(
  upload: Omit<Upload, "user">,
  { trust, ...place }: Place & { trust: readonly string[] },
): Promise<Admitted> {
  const { staged } = place;
  try {
    await store(upload, staged);
    const problem = await signatureProblem(staged, trust);
    if (problem) throw new UpgradeRefused("file", problem);
    await chmod(staged, 0o755);
    return await check(place);
  } catch (error) {
    await rm(staged, { force: true }).catch(() => {});
    if (error instanceof UpgradeRefused) throw error;
    throw new UpgradeRefused("disk", say.cannotStore({ folder: dirname(staged), cause: messageOf(error) }));
  }
}

async function store({ content, bytes = 0 }: Omit<Upload, "user">, path: string): Promise<void> {
  const { bavail, bsize } = await statfs(dirname(path));
  const freeBytes = bavail * bsize;
  function checkSize(bytes: number): void {
    if (bytes > MAX_FILE_BYTES) throw new UpgradeRefused("too_large", say.tooLarge({ most: MAX_FILE_BYTES / 1e6 }));
    if (bytes + SPARE_BYTES <= freeBytes) return;
    const [free, needed] = [freeBytes, bytes + SPARE_BYTES].map((bytes) => Math.round(bytes / 1e6));
    throw new UpgradeRefused("disk", say.noRoom({ folder: dirname(path), free: free!, needed: needed! }));
  }
  checkSize(bytes);
  await rm(path, { force: true });
  // It cannot be executed until it has been verified.
  await using file = await open(path, "wx", 0o600);
  let stored = 0;
  for await (const chunk of content) {
    checkSize(stored += chunk.length);
    await file.writeFile(chunk);
  }
  await file.sync();
}

async function check({ executable, staged, sitePath }: Place): Promise<Admitted> {
  const processor = await os.executable.processorOf(staged);
  if (!processor) throw new UpgradeRefused("file", say.notTwinline);
  const own = os.executable.processor;
  if (processor !== own) {
    const theirs = processor === OTHER_PROCESSOR ? say.anotherProcessor : processor;
    throw new UpgradeRefused("file", say.otherProcessor({ theirs, ours: own }));
  }
  if (!await os.executable.partsAreWhole(staged)) {
    throw new UpgradeRefused("file", say.damaged);
  }
  const said = await run([staged, "version"], say.doesNotRun);
  const version = /^twinline (\S{1,40})\n/.exec(said)?.[1];
  if (!version) throw new UpgradeRefused("file", say.notTwinline);
  const startMs = performance.now();
  await run([staged, "check", sitePath], ({ cause }) => say.siteRefused({ version, cause }));
  const checkMs = performance.now() - startMs;
  await run([executable, "check", sitePath], say.noWayBack);
  return { version, checkMs };
}

async function run([program, ...args]: string[], failure: (args: { cause: Message }) => Message): Promise<string> {
  const signal = AbortSignal.timeout(RUN_LIMIT_MS);
  const refuse = (cause: Message): never => {
    throw new UpgradeRefused("file", failure({ cause }));
  };
  const options = { args, stdin: "null", stdout: "piped", stderr: "piped", env: { NO_COLOR: "1" } } as const;
  const child = await Promise.try(() => new Deno.Command(program!, options).spawn())
    .catch((error) => refuse(messageOf(error)));
  const kill = (): void => os.processes.kill(child);
  signal.addEventListener("abort", kill);
  const ended = await child.output().finally(() => signal.removeEventListener("abort", kill));
  if (ended.success) return new TextDecoder().decode(ended.stdout);
  if (signal.aborted) refuse(say.noAnswer({ seconds: RUN_LIMIT_MS / 1000 }));
  const said = new TextDecoder().decode(ended.stderr).trim().split("\n").slice(0, 3).join("; ");
  if (said) return refuse(plain(said.slice(0, MOST_SAID_CHARS)));
  return refuse(
    ended.signal ? say.endedBySignal({ signal: ended.signal }) : say.endedWithStatus({ status: ended.code }),
  );
}
