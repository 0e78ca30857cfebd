import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { connect as connectHttp2 } from "node:http2";
import { connect } from "node:net";
import { connect as connectTls } from "node:tls";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { AS_ADMIN, scratchFolder, startProcess, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const LIMIT = 256;

/** A gateway that polls one device under a low limit of open files. `ask` makes a new connection each time. */
async function startLimited(stack, scheme) {
  const folder = stack.use(scratchFolder());
  const tags = { level: { address: "holding:0", writable: true } };
  const devices = { plc: { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "50ms", tags } };
  const plant = stack.use(await playSite({ devices }));
  const data = ["--data-dir", `${folder.path}/data`];
  const args = ["run", folder.write("site.yaml", { devices }), ...data, "--listen", "127.0.0.1:0"];
  const prefix = ["prlimit", `--nofile=${LIMIT}`];
  const gateway = stack.use(startTwinline(scheme === "https" ? [...args, "--https"] : args, { prefix }));
  const [url, port] = await gateway.prints(/https?:\/\/127\.0\.0\.1:(\d+)/);
  const caCerts = scheme === "https" ? [await Deno.readTextFile(`${data[1]}/tls/cert.pem`)] : [];
  async function ask(path, init) {
    using client = Deno.createHttpClient({ caCerts });
    const signal = AbortSignal.timeout(5000);
    return await fetch(url + path, { headers: AS_ADMIN, client, signal, ...init }).then((got) => got.json(), () => {});
  }
  const dial = (open = connect) => {
    const socket = open({ host: "127.0.0.1", port: +port, ca: caCerts }).on("error", () => {}).resume();
    stack.defer(() => socket.destroy());
    return socket;
  };
  const limitTo = (soft) => startProcess(["prlimit", `--pid=${gateway.pid}`, `--nofile=${soft}:${LIMIT}`]).exited;
  return { gateway, plant, url, data, caCerts, ask, dial, limitTo };
}

async function outlastsTheLimit(scheme) {
  await using stack = new AsyncDisposableStack();
  const { gateway, data, ask, dial, limitTo } = await startLimited(stack, scheme);
  await waitFor(async () => (await ask("/api/tags/plc.level"))?.quality === "good");
  await limitTo(3);
  const sockets = [dial(), dial(() => connect(`${data[1]}/control/socket`))];
  await gateway.prints(/too many open files/i);
  gateway.signal("SIGHUP");
  await gateway.prints(/is at its limit of open files/);
  await gateway.prints(/not applied|refused/);
  await limitTo(LIMIT);
  for (const socket of sockets) socket.destroy();

  const alarm = await waitFor(async () => (await ask("/api/alarms"))?.find(({ id }) => id.startsWith("system.files")));
  assert.match(alarm.message, /limit of open files/);
  await waitFor(async () => (await twinline(["user", "list", ...data])).status === 0);
  gateway.signal("SIGHUP");
  await gateway.prints(/applied .*site\.yaml|site\.yaml.* applied/);
  assert.equal(await gateway.stop(), 0);
}

async function closesStrangers(scheme) {
  await using stack = new AsyncDisposableStack();
  const { gateway, url, caCerts, ask, dial } = await startLimited(stack, scheme);
  const send = (text) => {
    const socket = dial(scheme === "https" ? connectTls : connect);
    socket.write(text);
    return socket;
  };
  const signedIn = `GET /api/site HTTP/1.1\r\nhost: a\r\nauthorization: ${AS_ADMIN.authorization}\r\n\r\n`;
  const operator = send(signedIn);
  await once(operator, "data");

  const flood = Array.from({ length: 2 * LIMIT }, () => dial());
  await waitFor(() => flood.filter(({ closed }) => !closed).length <= LIMIT / 4, { timeoutMs: 12_000 });
  assert.ok(readdirSync(`/proc/${gateway.pid}/fd`).length < LIMIT - 32);
  assert.equal((await ask("/api/tags/plc.level", { method: "PUT", body: '{"value": 1}' })).outcome, "done");
  await gateway.prints(/too many connections have not signed in, \d+ of them from 127\.0\.0\.1/);

  const strangers = {
    nothing: dial(),
    halfHead: send("GET / HTTP/1.1\r\nhost"),
    slowBody: send("POST /api/session HTTP/1.1\r\nhost: a\r\ncontent-length: 9000\r\n\r\n{"),
    refused: send("GET /api/site HTTP/1.1\r\nhost: a\r\n\r\n"),
    answered: send("GET /healthz HTTP/1.1\r\nhost: a\r\n\r\n"),
  };
  if (scheme === "https") {
    (strangers.halfHandshake = dial()).write(Uint8Array.of(22, 3, 1, 2, 0, 1));
    strangers.http2 = connectHttp2(url, { ca: caCerts }).on("error", () => {});
    stack.defer(() => strangers.http2.destroy());
  }
  const trickle = setInterval(() => [strangers.halfHead, strangers.slowBody].forEach((s) => s.write("a")), 500);
  stack.defer(() => clearInterval(trickle));
  const open = () => Object.entries({ ...flood, ...strangers }).filter(([, { destroyed }]) => !destroyed);
  await waitFor(() => open().length === 0, { timeoutMs: 30_000 }).catch(() => {});
  assert.deepEqual(open().map(([name]) => name), []);
  assert.equal(operator.destroyed, false);
  operator.write(signedIn);
  assert.match(String(await once(operator, "data")), /^HTTP\/1\.1 200/);
}

async function overBoth(check) {
  for (const { reason } of await Promise.allSettled(["http", "https"].map(check))) if (reason) throw reason;
}

testUnless(
  lacks("prlimit"),
  "the web server, the control socket and SIGHUP outlast the open-file limit, which is an alarm",
  () => overBoth(outlastsTheLimit),
);

testUnless(
  lacks("prlimit"),
  "connections that never signed in are capped and closed, and an operator's stays",
  () => overBoth(closesStrangers),
);
