import assert from "node:assert/strict";
import { mkdirSync, readFileSync, statSync } from "node:fs";
import { selfSigned } from "../../ui/server/access/certificate.ts";
import { playSite } from "../support/played_site.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder, served, startProcess, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

async function user(words, { data, password }) {
  const running = startTwinline(["user", ...words, "--data-dir", data], { stdio: "pipe" });
  running.stdin.end(password && `${password}\n`);
  return { status: await running.exited, stdout: running.stdout, stderr: running.stderr };
}

function signIn(url, { password, client }) {
  return fetch(`${url}/api/session`, { method: "POST", body: JSON.stringify({ name: "kim", password }), client });
}

Deno.test("twinline user works before a start, on a running gateway, and after a kill", async () => {
  using folder = scratchFolder();
  // Too deep for a socket's path.
  const data = `${folder.path}/${"deep".repeat(30)}`;
  assert.equal((await user(["list"], { data })).status, 2);
  mkdirSync(data);
  assert.equal((await user(["add", "kim", "--role", "admin"], { data, password: "forgotten one" })).status, 0);
  const site = folder.write("site.yaml", {});
  await using gateway = await served(startTwinline(["run", site, "--data-dir", data, "--listen", "127.0.0.1:0"]));
  assert.equal(statSync(`${data}/control`).mode & 0o777, 0o700);
  assert.match((await user(["reset", "lee"], { data, password: "a new password" })).stderr, /no user "lee"/);
  assert.equal((await user(["reset", "kim"], { data, password: "a new password" })).status, 0);
  assert.ok((await (await signIn(gateway.url, { password: "forgotten one" })).json()).error);
  assert.equal((await (await signIn(gateway.url, { password: "a new password" })).json()).user.name, "kim");
  assert.equal((await gateway.api("/api/audit?kind=account"))[0].user, "command line");
  await gateway.stop("SIGKILL");
  assert.equal((await user(["list"], { data })).stdout, "kim  admin\n");
});

Deno.test("HTTPS with a self-made certificate has Secure cookies, and --ca trusts it", async () => {
  using folder = scratchFolder();
  const [site, data] = [folder.write("site.yaml", { web: { https: true } }), `${folder.path}/data`];
  const start = () => startTwinline(["run", site, "--data-dir", data, "--listen", "127.0.0.1:0"]);
  await using gateway = start();
  const [, url, code] = await gateway.prints(/(https:\S+)\/#\/setup\?code=(\S+)/);
  const ca = `${data}/tls/cert.pem`;
  assert.equal(statSync(`${data}/tls/key.pem`).mode & 0o777, 0o600);
  assert.match((await twinline(["status", "--url", url])).stderr, /not trusted .*--ca/);
  assert.equal((await twinline(["status", "--url", url, "--ca", ca])).status, 0);
  const cert = readFileSync(ca, "utf8");
  using client = Deno.createHttpClient({ caCerts: [cert] });
  const body = JSON.stringify({ code, name: "kim", password: "a password" });
  const response = await fetch(`${url}/api/setup`, { method: "POST", body, client });
  await response.text();
  assert.match(response.headers.get("set-cookie"), /; Secure/);
  await gateway.stop();
  await using again = start();
  await again.prints(/https:/);
  assert.equal(readFileSync(ca, "utf8"), cert);
});

testUnless(lacks("curl"), "a given certificate is served, and curl accepts it", async () => {
  using folder = scratchFolder();
  const site = folder.write("site.yaml", { web: { https: { cert: "cert.pem", key: "key.pem" } } });
  const { cert, key } = selfSigned(["plant.example", "fe80::1", "127.0.0.1"]);
  const [ca, words] = [folder.write("cert.pem", cert), [
    "run",
    site,
    "--data-dir",
    `${site}.data`,
    "--listen",
    "127.0.0.1:0",
  ]];
  assert.match((await twinline(words)).stderr, /cannot use .*key\.pem for HTTPS/);
  folder.write("key.pem", key);
  await using gateway = startTwinline(words);
  const [url] = await gateway.prints(/https:\/\/[\d.:]+/);
  await using curl = startProcess(["curl", "-sS", "--noproxy", "*", "--cacert", ca, `${url}/healthz`]);
  await curl.prints(/"status":"ok"/);
});

Deno.test("maintenance frees a serial port for another program, through a kill, until it is ended", async () => {
  using folder = scratchFolder();
  const line = `serial://${folder.path}/tty`;
  const devices = { plc: { driver: "modbus", line, scan: "100ms", tags: { x: { address: "holding:0" } } } };
  const site = folder.write("site.yaml", { devices });
  await using _plant = await playSite(readFileSync(site, "utf8"));
  const tool = async () => (await twinline(["read", "--driver", "modbus", "--line", line, "holding:0"])).status;
  const isGood = async (gateway) => (await gateway.tag("plc.x")).quality === "good";
  const path = `/api/maintenance/line/${encodeURIComponent(line)}`;
  await using gateway = await runGateway(site);
  await waitFor(() => isGood(gateway));
  assert.equal(await tool(), 1);
  const body = { reason: "new program", until: new Date(Date.now() + 3_600_000).toISOString() };
  assert.equal((await gateway.api(path, { method: "PUT", body }))[0].reason, "new program");
  assert.equal(await tool(), 0);
  await gateway.stop("SIGKILL");
  await using next = await runGateway(site);
  assert.equal(await tool(), 0);
  assert.equal((await next.tag("plc.x")).reason, "out of scan: new program");
  assert.deepEqual(await next.api(path, { method: "DELETE" }), []);
  await waitFor(() => isGood(next));
  assert.deepEqual(await next.api("/api/alarms/history"), []);
});
