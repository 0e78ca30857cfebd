import assert from "node:assert/strict";
import { NO_DISK } from "../../data/disk_health.ts";
import { silentLog } from "../base/log.ts";
import { SimulatedClock } from "../engineering/simulation/simulated_clock.ts";
import { IDLE_LIMIT_MS, MAX_SIGN_INS_PER_USER, SignIns } from "./sign_ins.ts";

const USER = { name: "kim", role: "operator", passwordHash: "hash" };

function open(putLatest = () => Promise.resolve()) {
  const clock = new SimulatedClock();
  return {
    clock,
    signIns: new SignIns({ clock, disk: NO_DISK, log: silentLog, journal: { putLatest } }, { find: () => USER }),
  };
}

Deno.test("a sign-in lasts while it is used, and ends when left idle", async () => {
  const { clock, signIns } = open();
  const [used, idle] = [await signIns.add(USER), await signIns.add(USER)];
  for (let i = 0; i < 2; i++) {
    await clock.advance(IDLE_LIMIT_MS - 1);
    assert.equal(signIns.use(used), USER);
  }
  assert.equal(signIns.use(idle), undefined);
});

Deno.test("one sign-in too many ends the oldest", async () => {
  const { clock, signIns } = open();
  const secrets = [];
  for (let i = 0; i <= MAX_SIGN_INS_PER_USER; i++) {
    secrets.push(await signIns.add(USER));
    await clock.advance(1);
  }
  assert.deepEqual(secrets.filter((secret) => !signIns.use(secret)), [secrets[0]]);
});

Deno.test("a full disk does not keep an operator from signing in", async () => {
  const { signIns } = open(() => Promise.reject(new Error("disk full")));
  assert.equal(signIns.use(await signIns.add(USER)), USER);
});

Deno.test("nor does a disk that hangs", async () => {
  const { clock, signIns } = open(() => new Promise(() => {}));
  const adding = signIns.add(USER);
  await clock.advance(1000);
  assert.equal(signIns.use(await adding), USER);
});
