/** Debian's keepalived on the lab's machines, to be measured beside the pair. */
import { rmSync } from "node:fs";
import { noLab } from "../lab/lab.ts";
import { buildNetwork } from "../lab/network.ts";
import { lacks } from "../support/skip.ts";
import { scratchFolder, signalIdIn, startProcess } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

export const noKeepalived = noLab ?? lacks("keepalived");

/** Runs keepalived on a machine, for `await using`. `gains` gives the UTC times at which `address` came to it. */
export function startKeepalived(machine, { folder, config, address }) {
  const path = folder.write(`keepalived-${machine.pid}.conf`, config);
  const [ownPid, childPid] = [`${path}.pid`, `${path}.vrrp`];
  for (const file of [ownPid, childPid]) rmSync(file, { force: true });
  const monitor = startProcess([...machine.prefix, "ip", "-tshort", "monitor", "address"], {
    env: { ...Deno.env.toObject(), TZ: "UTC" },
  });
  const flags = ["--dont-fork", "--log-console", "--no-syslog", "--vrrp", "-f", path, "-p", ownPid, "-r", childPid];
  const daemon = startProcess([...machine.prefix, "keepalived", ...flags]);
  return {
    /** Resolves once it listens as a backup. */
    listening: () => daemon.prints(/Entering BACKUP STATE/),
    gains: () =>
      [...monitor.stdout.matchAll(/^\[(\S+)\] \d+: \S+ +inet ([\d.]+)/gm)].filter(([, , gained]) => gained === address)
        .map(([, time]) => Date.parse(`${time}Z`)),
    /** Neither process gets to see the other end, since it would then tell the backup. */
    async kill() {
      daemon.signal("SIGSTOP");
      signalIdIn(childPid, "SIGKILL");
      await Promise.all([daemon.stop("SIGKILL"), monitor.stop()]);
    },
    [Symbol.asyncDispose]: () => Promise.all([daemon.stop(), monitor.stop()]),
  };
}

/** A master and its backup on one switch, for `await using`. `advertS` other than 1, the default, needs VRRP 3. */
export async function startVrrpPair(advertS) {
  await using cleanUp = new AsyncDisposableStack();
  const folder = cleanUp.use(scratchFolder());
  const { machines } = await buildNetwork(["north", "south"], { sync: false, folder, cleanUp });
  const address = "192.0.2.100";
  const timing = advertS === 1 ? [] : ["version 3", `advert_int ${advertS}`];
  const config = ["vrrp_instance bench {", "state BACKUP", "nopreempt", "interface eth-a", "virtual_router_id 74"]
    .concat(timing, "virtual_ipaddress {", `${address}/24`, "}", "}", "").join("\n");
  const kept = cleanUp.move();
  const start = (machine) => ({ machine, ...kept.use(startKeepalived(machine, { folder, config, address })) });
  let [master, backup] = [start(machines.north), undefined];
  const pair = {
    /** How often the backup has taken the address since it started. */
    backupGains: () => backup.gains().length,
    /** Kills the master, gives the time until the backup has the address, and makes the killed one the backup. */
    async failOver() {
      const [before, killedUtcMs] = [backup.gains().length, Date.now()];
      await master.kill();
      const gainedUtcMs = await waitFor(() => backup.gains()[before], { what: "the backup takes the address" });
      await master.machine.ip(`address flush to ${address}/32`);
      [master, backup] = [backup, start(master.machine)];
      await backup.listening();
      return gainedUtcMs - killedUtcMs;
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
  try {
    await waitFor(() => master.gains().length > 0, { what: "keepalived becomes master" });
    await (backup = start(machines.south)).listening();
  } catch (error) {
    await kept.disposeAsync();
    throw error;
  }
  return pair;
}
