/** The release that today's build must keep faith with: its executable and its files. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { lacks, notLinux } from "../support/skip.ts";
import { apiAt, scratchFolder, startTwinline, TWINLINE } from "../support/twinline.ts";

const COMMIT = "fe126b88474b442026e48e36be20328babf709f9";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const HOME = `${ROOT}dist/release/${COMMIT}`;
const STEP_LIMIT_MS = 300_000;

/** A build serves as the options of `twinline` and `runGateway`. */
export const RELEASE = {
  name: "the release",
  // It unpacks into a folder of its own, since a build clears other versions out of the one that it uses.
  program: ["env", `TWINLINE_CACHE=${HOME}`, `${HOME}/twinline`],
};
export const TODAY = { name: "today's build", program: TWINLINE };
export const BOTH_WAYS = [[RELEASE, TODAY], [TODAY, RELEASE]];

const run = (program, args, options) =>
  execFileSync(program, args, { cwd: ROOT, stdio: "pipe", timeout: STEP_LIMIT_MS, maxBuffer: 2 ** 28, ...options });

const hasCommit = () => spawnSync("git", ["cat-file", "-e", `${COMMIT}^{commit}`], { cwd: ROOT }).status === 0;
/** Why the release cannot be built here. */
export const missing = notLinux ?? lacks("git") ??
  (hasCommit() ? undefined : `this clone lacks the release's commit ${COMMIT.slice(0, 7)}`);

/** Declares a test that runs the release. It skips even under TWINLINE_TEST_ALL=1, since a clone may be shallow. */
export function testRelease(name, test) {
  Deno.test({
    name: missing ? `${name} (skipped: ${missing})` : name,
    ignore: Boolean(missing),
    async fn(t) {
      await buildOnce();
      await test(t);
    },
  });
}

/** `twinline run` of a build, serving at `HOST:PORT`. For `await using`. */
export async function startAt(endpoint, { build: { program }, args }) {
  const running = startTwinline(["run", ...args, "--listen", endpoint], { program });
  await running.prints(/http:\/\/127\./).catch(async (error) => {
    await running.stop("SIGKILL");
    throw error;
  });
  return Object.assign(running, apiAt(`http://${endpoint}`));
}

/** The text of a file as it was released. */
export function releasedFile(path) {
  return run("git", ["show", `${COMMIT}:${path}`], { encoding: "utf8" });
}

/** The paths of the released files under these folders. */
export function releasedPaths(...folders) {
  return run("git", ["ls-tree", "-r", "--name-only", COMMIT, ...folders], { encoding: "utf8" }).trim().split("\n");
}

/** Test files that run side by side wait for the one that builds. The lock ends with its process. */
export async function buildOnce() {
  if (existsSync(`${HOME}/twinline`)) return;
  mkdirSync(HOME, { recursive: true });
  using lock = await Deno.open(`${HOME}/lock`, { create: true, write: true });
  await lock.lock(true);
  if (existsSync(`${HOME}/twinline`)) return;
  using source = scratchFolder();
  const inSource = { cwd: source.path };
  run("git", ["archive", "--output", `${source.path}/source.tar`, COMMIT]);
  run("tar", ["xf", "source.tar", "--no-same-owner"], inSource);
  run(Deno.execPath(), ["install", "--frozen"], inSource);
  run(Deno.execPath(), ["run", "-A", "tools/build.ts", "--self-extracting", "--output", `${HOME}/draft`], inSource);
  renameSync(`${HOME}/draft`, `${HOME}/twinline`);
}
