import { appendFileSync, copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { MEDIUM_FAULTS } from "../../gateway/engineering/simulation/medium.ts";
import { waitFor } from "../support/wait.ts";

const LINES = [["conveyor"], ["press1"], ["board1"], ["meter", "a"], ["meter", "b"]];
/** An old frame that has set out by the repair still arrives. */
const ON_THE_WIRE_MS = 250;

/**
 * Each kind of fault begins one, and gives what it did and how to end it. `node` is the active or the standby, and
 * `pick` draws from a list. A kind that this machine cannot make is left out.
 */
export function faultsOf({ plant, broker, nodes, stepClocks }, { replaying }) {
  let added = 0;
  const faults = {
    async unplug({ pick }) {
      const name = pick(LINES);
      await plant.line(...name).unplug();
      return [name.join(" "), () => plant.line(...name).plug()];
    },
    noise({ pick }) {
      const name = pick(["conveyor", "press1", "board1"]);
      const kind = pick(Object.keys(MEDIUM_FAULTS));
      plant.line(name).inject(MEDIUM_FAULTS[kind]);
      if (/(silence|noise) into data/.test(kind)) replaying.add(plant.device(name));
      return [`${name}: ${kind}`, async () => {
        plant.line(name).heal();
        await sleep(ON_THE_WIRE_MS);
        replaying.delete(plant.device(name));
      }];
    },
    halfOpen({ pick }) {
      const name = pick([["conveyor"], ["meter", "a"], ["meter", "b"]]);
      plant.line(...name).halfOpen();
      return [name.join(" ")];
    },
    power({ pick }) {
      const name = pick(["conveyor", "press1", "press4", "board7", "meter"]);
      plant.device(name).powered = false;
      return [name, () => plant.device(name).powered = true];
    },
    async kill({ node }) {
      await node.stop("SIGKILL");
      return [node.name, () => node.start()];
    },
    async restart({ node }) {
      await node.stop("SIGTERM");
      return [node.name, () => node.start()];
    },
    freeze({ node }) {
      node.process.signal("SIGSTOP");
      return [node.name, () => node.process.signal("SIGCONT")];
    },
    async switchover({ node }) {
      return [JSON.stringify((await node.ask("/api/redundancy/switchover", { body: {} })).error ?? "done")];
    },
    broker() {
      broker.down = true;
      broker.hangUp();
      return ["down", () => broker.down = false];
    },
    disk({ node }) {
      node.disk.fill();
      return [node.name, node.disk.free];
    },
    clock({ pick }) {
      // A step back by whole scans puts samples on the very milliseconds of earlier ones.
      const seconds = pick([-4, 90, 3600]);
      stepClocks(seconds);
      return [`${seconds} s`];
    },
    edit({ active }) {
      const name = `added${++added}`;
      appendFileSync(`${active.home}/meter.csv`, `${name},holding:${200 + added},,,,,,,,\n`);
      active.process.signal("SIGHUP");
      const isGood = async (node) => (await node.ask(`/api/tags/meter.${name}`)).quality === "good";
      const what = `both nodes read meter.${name}`;
      const [copy, other] = [`${active.home}/meter.csv.unapplied`, nodes.find((node) => node !== active)];
      return [name, () =>
        waitFor(async () => {
          // The role went over just then, so the edit was kept aside. Apply it as the alarm says.
          if (existsSync(copy)) {
            copyFileSync(copy, `${other.home}/meter.csv`);
            rmSync(copy);
            other.process.signal("SIGHUP");
          }
          return (await Promise.all(nodes.map(isGood))).every(Boolean);
        }, { timeoutMs: 60_000, what })];
    },
    mistake({ node }) {
      const path = `${node.home}/site.yaml`;
      const before = readFileSync(path);
      appendFileSync(path, "no_such_key: 1\n");
      node.process.signal("SIGHUP");
      return [node.name, () => (writeFileSync(path, before), node.process.signal("SIGHUP"))];
    },
  };
  if (!nodes[0].disk) delete faults.disk;
  if (!stepClocks) delete faults.clock;
  return faults;
}
