/** The faults of a machine that does not die, but hangs, crawls or is slightly damaged. They are as those of faults.ts. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { lacks } from "../support/skip.ts";
import { AS_ADMIN } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { usageOf } from "./checks.ts";
import { COUNTER } from "./traffic.ts";

const DISK_ALARM_MS = 10_000;
const QUERY_MS = 7000;
/** Longer than any tag's `stale_after`, and than any order may wait. */
const FREEZE_MS = 8000;
const STREAMS = 150;
const QUERIES = ["/api/journal?q=nowhere", "/api/alarms/frequent", `/api/history?tag=${COUNTER}`];
const HEAVY = [...QUERIES, "/metrics", "/api/tags", "/api/devices", "/api/relays", "/api/journal?format=csv"];

/** What a sick node fails to do or to say goes into `wrong`. */
export function sicknessOf({ nodes }, { wrong }) {
  const expect = (what, condition, timeoutMs) =>
    waitFor(condition, { what, timeoutMs }).catch(({ message }) =>
      wrong.push(`${new Date().toISOString()} ${message}`)
    );

  /** The node that is active may change while one waits. */
  async function activeAlarms() {
    const roles = await Promise.all(nodes.map((node) => node.ask("/healthz")));
    const alarms = await nodes[roles.findIndex(({ role }) => role === "active")].ask("/api/alarms");
    return alarms.filter(({ active }) => active);
  }
  const isDiskFailing = async () =>
    (await activeAlarms()).some(({ source, kind }) => source.startsWith("system.disk") && kind === "failing");

  async function hang(node, { reads }) {
    await expect("the last disk alarm ends", async () => !await isDiskFailing(), 60_000);
    node.sick.hang({ reads });
    await expect(`an alarm tells of ${node.name}'s hung disk`, isDiskFailing, DISK_ALARM_MS);
    for (const path of QUERIES) {
      const status = await statusOf(node, path, AbortSignal.timeout(QUERY_MS)).catch(String);
      if (status !== 503) wrong.push(`on ${node.name}'s hung disk, ${path} gave ${status}`);
    }
    return `${node.name}${reads ? ", reads too" : ""}`;
  }

  const faults = {
    async hungDisk({ node, pick }) {
      return [await hang(node, { reads: pick([false, true]) }), node.sick.heal];
    },
    async hungTakeover({ active, pick }) {
      const standby = nodes.find((node) => node !== active);
      const what = await hang(standby, { reads: pick([false, true]) });
      active.process.signal("SIGSTOP");
      await expect(`${standby.name} takes over`, async () => (await standby.ask("/healthz")).role === "active", 10_000);
      // The level has to cross its limit while the sick node judges it.
      await sleep(FREEZE_MS);
      return [what, () => (standby.sick.heal(), active.process.signal("SIGCONT"))];
    },
    slowDisk({ node, pick }) {
      const ms = pick([10, 50, 300]);
      node.sick.slow(ms, { reads: pick([false, true]) });
      return [`${node.name}, ${ms} ms a call`, node.sick.heal];
    },
    async freezeBoth() {
      for (const { process } of nodes) process.signal("SIGSTOP");
      await sleep(FREEZE_MS);
      for (const { process } of nodes) process.signal("SIGCONT");
      await expect("an alarm tells of the freeze", async () => (await activeAlarms()).some(isFreeze), 30_000);
      return ["nodes"];
    },
    async fileLimit({ node }) {
      const { pid, url } = node.process;
      const limit = (count) => execFileSync("prlimit", ["--pid", String(pid), `--nofile=${count}:`]);
      const [, before] = /Max open files\s+(\d+)/.exec(readFileSync(`/proc/${pid}/limits`, "utf8"));
      limit(usageOf(pid).handles + 5);
      const sockets = Array.from({ length: 40 }, () => connect(new URL(url).port, "127.0.0.1").on("error", () => {}));
      await Promise.allSettled(sockets.map((socket) => once(socket, "connect")));
      return [node.name, () => (sockets.forEach((socket) => socket.destroy()), limit(before))];
    },
    async flippedBit({ node, pick }) {
      const at = flipBit(`${node.data}/site.sqlite`, pick);
      const status = await statusOf(node, "/api/journal?format=csv", AbortSignal.timeout(60_000)).catch(String);
      if (status !== 200) wrong.push(`after a flipped bit, ${node.name}'s journal gave ${status}`);
      return [`${node.name}, at byte ${at}`];
    },
    viewers({ node }) {
      const leave = new AbortController();
      const stay = async (path) => {
        while (!leave.signal.aborted) await statusOf(node, path, leave.signal).catch(() => sleep(100));
      };
      const visits = [...HEAVY, ...Array(STREAMS).fill("/api/stream?alarms=")].map(stay);
      return [node.name, () => (leave.abort(), Promise.all(visits))];
    },
  };
  if (!nodes[0].sick) ["hungDisk", "hungTakeover", "slowDisk"].forEach((kind) => delete faults[kind]);
  if (lacks("prlimit")) delete faults.fileLimit;
  return faults;
}

const isFreeze = ({ kind }) => kind === "frozen";

/** Reads the whole answer. */
async function statusOf(node, path, signal) {
  const response = await fetch(node.process.url + path, { headers: AS_ADMIN, signal });
  await response.body.pipeTo(new WritableStream());
  return response.status;
}

/** Spoils the JSON of one of the older writes in a journal's file, and gives the place. */
function flipBit(path, pick) {
  const starts = [...readFileSync(path, "latin1").matchAll(/\{"value":\d+,"previous":\d+\}/g)];
  if (starts.length < 2) return undefined;
  const { index } = pick(starts.slice(0, starts.length >> 1));
  const file = openSync(path, "r+");
  writeSync(file, Uint8Array.of("{".charCodeAt(0) ^ 0x20), 0, 1, index);
  closeSync(file);
  return index;
}
