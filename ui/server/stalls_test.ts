import assert from "node:assert/strict";
import { DiskStallError } from "../../data/disk_health.ts";
import { plain } from "../../messages/message.ts";
import { waitFor } from "../../tests/support/wait.ts";
import { unlessStalled } from "./stalls.ts";
import { startBench } from "./test_bench.ts";

const STALL = plain("the disk hangs");

Deno.test("while the disk stalls", async (t) => {
  await using bench = await startBench();
  let stall;
  using _ = bench.replace("disk", { stall: () => stall });
  const token = { body: { name: "script", role: "viewer" } };

  await t.step("a change that was already waiting is answered, and may still take effect", async () => {
    const { journal } = bench.gateway;
    const [append, healed] = [journal.append, Promise.withResolvers()];
    journal.append = (...args) => {
      stall = STALL;
      return healed.promise.then(() => append.apply(journal, args));
    };
    const { status, body } = await bench.ask("POST /api/tokens", token);
    assert.deepEqual([status, body.outcome], [503, "unknown"]);
    assert.match(body.error, /may still take effect.*the disk hangs/);
    journal.append = append;
    healed.resolve();
    await waitFor(async () => (await bench.ask("/api/tokens")).body.length === 1);
  });

  await t.step("a new change is refused before it starts, and so is a read of files", async () => {
    const { status, body } = await bench.ask("POST /api/tokens", { body: { ...token.body, name: "other" } });
    assert.equal(status, 503);
    assert.match(body.error, /nothing was changed.*the disk hangs/);
    assert.equal((await bench.ask("/api/tokens")).body.length, 1);
    assert.equal((await bench.ask("/api/backups")).status, 503);
    assert.equal((await bench.ask("POST /api/tokens", { ...token, as: {} })).status, 401);
  });

  await t.step("a read that the store gives up is answered with 503 and its reason", async () => {
    using _ = bench.replace("site", () => {
      throw new DiskStallError(STALL);
    });
    const { status, body } = await bench.ask("/api/site");
    assert.deepEqual([status, body.error], [503, "the disk hangs"]);
  });
});

Deno.test("a route that is served despite a stall does not hang either, and an order is never called unsent", async () => {
  const clock = { after: (_, run) => (clock.due = run, () => {}) };
  const statusOf = (route) => {
    const answer = unlessStalled(() => new Promise(() => {}), { route, disk: { stall: () => STALL }, clock });
    for (let look = 0; look < 100; look++) clock.due();
    return answer.catch((refusal) => refusal).then(({ status }) => status);
  };
  assert.equal(await statusOf({ method: "GET" }), 503);
  assert.equal(await statusOf({ method: "PUT", despiteStall: true }), 504);
});
