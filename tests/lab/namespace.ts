import { closeSync, openSync } from "node:fs";
import { connect } from "node:net";
import { startProcess } from "../support/twinline.ts";

const CLONE_NEWNET = 0x40000000;
let libc;

function enter(path) {
  libc ??= Deno.dlopen("libc.so.6", { setns: { parameters: ["i32", "i32"], result: "i32" } }).symbols;
  const fd = openSync(path, "r");
  const failed = libc.setns(fd, CLONE_NEWNET) !== 0;
  closeSync(fd);
  if (failed) throw new Error(`cannot enter ${path}`);
}

/**
 * A machine with a network of its own. The namespace has no name: it is held by a process that ends with this one, as
 * does all that is started in it, so labs cannot collide and nothing is left even after `kill -9`.
 */
export async function openNamespace({ folder, cleanUp }) {
  const script = "mount -t sysfs sysfs /sys && ip link set lo up && echo ready && exec cat";
  const holder = cleanUp.use(startProcess(["unshare", "--net", "--mount", "sh", "-c", script], { stdio: "pipe" }));
  await holder.prints(/ready/);
  const { pid } = holder;
  const prefix = ["setpriv", "--pdeathsig", "KILL", "nsenter", `--target=${pid}`, "--net", "--mount"];
  let doors = 0;
  return {
    pid,
    /** Put this before a command to run it here. The process keeps its id, so it can be signalled. */
    prefix,
    /** Runs lines of `ip`. This process plays the devices, so it must not stand still meanwhile. */
    async ip(...lines) {
      const running = startProcess(["nsenter", `--target=${pid}`, "--net", "ip", "-batch", "-"], { stdio: "pipe" });
      running.stdin.end(lines.join("\n") + "\n");
      if (await running.exited !== 0) throw new Error(`ip ${lines.join("; ")}: ${running.stderr}`);
    },
    /** A listener of this process that stands in the namespace. */
    listen(options) {
      enter(`/proc/${pid}/ns/net`);
      try {
        return Deno.listen(options);
      } finally {
        enter(`/proc/${Deno.pid}/ns/net`);
      }
    },
    /** Gives a function that connects from here to `HOST:PORT`. A connection that fails just closes. */
    async door(address) {
      const path = `${folder.path}/door-${pid}-${doors++}`;
      const ends = [`UNIX-LISTEN:${path},fork`, `TCP:${address},nodelay,connect-timeout=0.5`];
      await cleanUp.use(startProcess([...prefix, "socat", "-d", "-d", "-t", "0.05", ...ends])).prints(/listening on/);
      return () => connect(path);
    },
  };
}
