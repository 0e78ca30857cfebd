import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stringify } from "yaml";
import { waitFor } from "./wait.ts";

export const TOKEN = "a-token-for-the-tests";
/** The headers of a request that needs no sign-in. */
export const AS_ADMIN = { authorization: `Bearer ${TOKEN}` };

/** The built executable, which `deno task test` names. A test that is run by itself uses the source tree. */
export const EXECUTABLE = Deno.env.get("TWINLINE_EXECUTABLE");

/** The reason to skip a test of the built file itself, for `testUnless`. */
export const noExecutable = EXECUTABLE ? undefined : "needs the executable: run it with deno task test";

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const TWINLINE = EXECUTABLE
  ? [EXECUTABLE]
  : [Deno.execPath(), "run", "-A", "--config", inRepository("deno.json"), inRepository("tools/start.ts")];

/** A folder that is removed at the end of the scope, for `using`. `write` takes a text, or a site as an object. */
export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), "twinline-test-"));
  return {
    path,
    write(name, content) {
      const isData = typeof content === "string" || content instanceof Uint8Array;
      writeFileSync(join(path, name), isData ? content : stringify({ site: "test", ...content }));
      return join(path, name);
    },
    [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }),
  };
}

/** Starts a program, for `await using`. `stdout` and `stderr` grow as it prints, and `exited` gives its status. */
export function startProcess([program, ...args], options = {}) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  function signal(name) {
    try {
      // After `child.kill`, Deno reports the signal in place of the status that the program chose.
      if (child.exitCode === null && child.signalCode === null) Deno.kill(child.pid, name);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
  const running = {
    pid: child.pid,
    stdin: child.stdin,
    stdout: "",
    stderr: "",
    ended: false,
    exited: new Promise((resolve, reject) => child.on("error", reject).on("close", resolve)).finally(() =>
      running.ended = true
    ),
    signal,
    stop: (name = "SIGTERM") => (signal(name), running.exited),
    /** Waits for a pattern in either stream, and gives the match. */
    async prints(pattern) {
      const find = () => pattern.exec(running.stdout) ?? pattern.exec(running.stderr);
      await waitFor(() => find() || running.ended, { timeoutMs: 60_000 }).catch(() => {});
      return find() ?? assert.fail(`${program} did not print ${pattern}:\n${running.stdout}${running.stderr}`);
    },
    async [Symbol.asyncDispose]() {
      const timer = setTimeout(() => child.kill("SIGKILL"), 10_000);
      await running.stop();
      clearTimeout(timer);
    },
  };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => running[stream] += text);
  }
  return running;
}

/** Signals the process whose id a file holds. An empty file would otherwise mean the caller's whole process group. */
export function signalIdIn(path, name) {
  const pid = parseInt(readFileSync(path, "utf8"));
  assert.ok(pid > 1, `${path} holds no process id`);
  Deno.kill(pid, name);
}

/** Starts Twinline with these arguments and the tests' admin token. `program` is the command of another build. */
export function startTwinline(args, { env, prefix = [], program = TWINLINE, ...options } = {}) {
  return startProcess([...prefix, ...program, ...args], {
    ...options,
    env: { ...Deno.env.toObject(), TWINLINE_ADMIN_TOKEN: TOKEN, ...env },
  });
}

/** Runs a command to its end. */
export async function twinline(args, options) {
  const running = startTwinline(args, options);
  const status = await running.exited;
  return { status, stdout: running.stdout, stderr: running.stderr };
}

/** Adds `url`, `api(path, {method, body})` and `tag(name)` to a process once it serves its pages. */
export async function served(running) {
  const [url] = await running.prints(/http:\/\/127\.0\.0\.1:\d+/);
  return Object.assign(running, apiAt(url));
}

/** `url`, `api(path, {method, body})` and `tag(name)` for the gateway at a URL. */
export function apiAt(url) {
  async function api(path, { body, method = body === undefined ? "GET" : "POST" } = {}) {
    const headers = { ...AS_ADMIN, "content-type": "application/json" };
    return (await fetch(url + path, { method, headers, body: body === undefined ? body : JSON.stringify(body) }))
      .json();
  }
  return { url, api, tag: (name) => api(`/api/tags/${encodeURIComponent(name)}`) };
}

/** `twinline run` on a site file, with its data beside it, on a free port unless one is given. */
export function runGateway(sitePath, { port = 0, args = [], ...options } = {}) {
  return served(
    startTwinline(
      ["run", sitePath, "--data-dir", `${sitePath}.data`, "--listen", `127.0.0.1:${port}`, ...args],
      options,
    ),
  );
}

/** Waits until a running gateway has this value for a tag, with good quality. */
export function reads(gateway, tag, value) {
  return waitFor(async () => {
    const reading = await gateway.tag(tag);
    return reading.value === value && reading.quality === "good";
  }, { what: `${tag} is ${value}` });
}
