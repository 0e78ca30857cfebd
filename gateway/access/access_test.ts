import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { openStore } from "../../data/open_store.ts";
import { scratchFolder } from "../../tests/support/twinline.ts";
import { spawnWorker } from "../../tests/support/workers.ts";
import { systemClock } from "../base/clock.ts";
import { silentLog } from "../base/log.ts";
import { Access } from "./access.ts";
import { TooManyTries } from "./api.ts";

const KIM = { name: "kim", password: "correct horse", address: "192.0.2.1" };

Deno.test("a server without HTTP", async (t) => {
  using folder = scratchFolder();
  const store = await openStore({ folder: folder.path, spawn: spawnWorker, log: silentLog });
  await using _ = { [Symbol.asyncDispose]: () => store.close() };
  const options = { journal: store.journal, clock: systemClock, log: silentLog };
  const access = await Access.open(options);
  await access.users.add({ name: "kim", password: KIM.password, role: "operator", by: "test" });
  const heardWhile = async (caller, change) => {
    const heard = [];
    const cancel = access.subscribe(() => heard.push(caller.holds()));
    await change();
    cancel();
    return heard;
  };

  await t.step("checks a password, and learns the role", async () => {
    assert.partialDeepStrictEqual(await access.byPassword({ ...KIM, name: "KIM" }), { name: "kim", role: "operator" });
    assert.equal(await access.byPassword({ ...KIM, password: "wrong" }), undefined);
    assert.equal(await access.byPassword({ ...KIM, name: "lee" }), undefined);
  });

  await t.step("hears that a user was disabled", async () => {
    const disable = () => access.users.change("kim", { disabled: true, by: "test" });
    assert.deepEqual(await heardWhile(await access.byPassword(KIM), disable), [false]);
    assert.equal(await access.byPassword(KIM), undefined);
    await access.users.change("kim", { disabled: false, by: "test" });
  });

  await t.step("hears that the other node deleted a user", async () => {
    const caller = await access.byPassword(KIM);
    const merge = () => access.merged({ entries: [{ kind: "user", won: true }], keys: [] });
    assert.deepEqual(await heardWhile(caller, merge), [true]);
    await (await Access.open(options)).users.remove("kim", "test");
    assert.deepEqual(await heardWhile(caller, merge), [false]);
  });

  await t.step("hears that a token was revoked, whatever another listener throws", async () => {
    access.subscribe(() => assert.fail("a bug"));
    const { id, token } = await access.tokens.add({ name: "scada", role: "viewer", by: "test", created: "" });
    const caller = access.byToken(token);
    assert.equal(caller.role, "viewer");
    assert.deepEqual(await heardWhile(caller, () => access.tokens.revoke(id, "test")), [false]);
    await assert.rejects(access.tokens.revoke(id, "test"), { kind: "not_found" });
  });

  await t.step("shares the limit on wrong tries", async () => {
    for (let i = 0; i < 10; i++) await access.isGuest("wrong", "192.0.2.2");
    await assert.rejects(access.byPassword({ ...KIM, address: "192.0.2.2" }), TooManyTries);
  });
});

Deno.test("access imports only from the layers below it", () => {
  const cwd = fileURLToPath(new URL(".", import.meta.url));
  const imports = globSync("*.ts", { cwd }).filter((file) => !file.endsWith("_test.ts"))
    .flatMap((file) => readFileSync(cwd + file, "utf8").match(/(?<=from ")\.\.[^"]+/g) ?? []);
  const allowed = /^\.\.\/((base|os|formats|core)\/(?!feature\.ts)|\.\.\/(data|drivers|messages)\/)/;
  assert.deepEqual(imports.filter((path) => !allowed.test(path)), []);
});
