import { spawnSync } from "node:child_process";

/** The reason to skip a test that needs namespaces of its own, for `testUnless`. */
export const noNamespaces = spawnSync("unshare", ["--net", "--mount", "true"]).status === 0 ? undefined : "needs root";

/** The command that runs `command` where loopback is the only network. */
export function withLoopbackOnly(command) {
  return ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...command];
}
