import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { silentLog as log } from "../base/log.ts";
import { unsupported } from "./unsupported.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const COMMENT = /^\s*(\/\/|\/\*.*\*\/$|\/\*\*|\*( |\/|$))/;
const BOUND = [
  /\bDeno\.(build|dlopen|Unsafe\w*|kill|uid)\b/,
  /\b(add|remove)SignalListener\b/,
  /["'`]SIG[A-Z0-9]+["'`]/,
  /(?<![\w.])\/(proc|sys|bin\/sh)\b/,
  /\bsystemctl\b/,
  /\bos\/linux\//,
];

const isBound = (line) => !COMMENT.test(line) && BOUND.some((pattern) => pattern.test(line));

Deno.test("only os/ names what is bound to one system", () => {
  const files = globSync(["main.ts", "{gateway,drivers,data,ui}/**/*.{ts,tsx}"], { cwd: ROOT })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => !/^gateway\/os\/|_test\.tsx?$|\/test_[^/]+$/.test(file));
  assert.ok(files.includes("gateway/core/line/tcp.ts") && files.includes("ui/web/main.tsx"));
  const found = files.flatMap((file) =>
    readFileSync(`${ROOT}/${file}`, "utf8").split("\n")
      .flatMap((line, at) => isBound(line) ? [`${file}:${at + 1} ${line.trim()}`] : [])
  );
  assert.deepEqual(found, []);
});

Deno.test("the rule catches code, and lets comments and sentences be", () => {
  const caught = [
    'if (Deno.build.os === "linux") run();',
    "Deno.UnsafePointer.of(word);",
    "Deno.addSignalListener(name, run);",
    'child.kill("SIGKILL");',
    "read(`/proc/${pid}/status`);",
    'namesIn("/sys");',
    'new Deno.Command("/bin/sh");',
    'run(["systemctl", "restart"]);',
    'import type { A } from "../os/linux/a.ts";',
  ];
  const allowed = ['say("send SIGHUP");', "// Not in /proc.", 'get("/api/system");', 'import "../os/os.ts";'];
  assert.deepEqual([...caught, ...allowed].filter(isBound), caught);
});

Deno.test("an unsupported system refuses a serial port after the call, unless that was cancelled", async () => {
  const { serial, ptys } = unsupported("darwin");
  const reasons = [];
  const events = { closed: (reason) => reasons.push(reason.en) };
  serial.dial({ path: "/a" }, { events, log });
  serial.dial({ path: "/b" }, { events, log })();
  assert.deepEqual(reasons, []);
  await Promise.resolve();
  assert.deepEqual(reasons, ["/a: serial ports work on Linux only (use serial+tcp:// and a device server)"]);
  assert.throws(() => ptys.open(events), /Linux only/);
});
