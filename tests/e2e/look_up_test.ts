import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { noNamespaces, withLoopbackOnly } from "../support/namespaces.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder, startProcess, startTwinline, TOKEN } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const SERVER = fileURLToPath(new URL("../support/silent_dns.ts", import.meta.url));
const BIND = 'mount --bind "$1" /etc/resolv.conf && mount --bind "$2" /etc/hosts && shift 2 && exec "$@"';
const env = { DENO_NO_UPDATE_CHECK: "1" };

const device = (host) => ({ driver: "modbus", line: `tcp://${host}:1502`, tags: { n: "40001" } });

testUnless(
  noNamespaces ?? lacks("nsenter", "curl"),
  "a silent DNS server is named as the reason, and holds up neither sign-in nor the names that resolve",
  async () => {
    using folder = scratchFolder();
    const files = [
      folder.write("resolv.conf", "nameserver 127.0.0.1\nsearch plant.test\noptions timeout:30\n"),
      folder.write("hosts", "127.0.0.1 localhost\n127.0.0.1 other Listed # known\n"),
    ];
    const server = [Deno.execPath(), "run", "-A", "--no-config", SERVER];
    await using dns = startProcess(
      withLoopbackOnly(["unshare", "--mount", "sh", "-c", BIND, "sh", ...files, ...server]),
      {
        env: { ...Deno.env.toObject(), ...env },
      },
    );
    await dns.prints(/ready/);
    const prefix = ["nsenter", `--target=${dns.pid}`, "--net", "--mount"];
    const plant = folder.write("plant.yaml", { devices: { plc: device("127.0.0.1") } });
    await using simulator = startTwinline(["simulate", plant], { prefix, env });
    await simulator.prints(/ready/);
    const names = [...Array.from({ length: 60 }, (_, at) => `silent${at}`), "listed", "known"];
    const devices = Object.fromEntries(names.map((name) => [name, device(name)]));
    await using gateway = await runGateway(folder.write("site.yaml", { devices }), { prefix, env });
    async function api(path, body) {
      const post = body ? ["-H", "content-type: application/json", "-d", JSON.stringify(body)] : [];
      const signed = path === "/api/session" ? [] : ["-H", `authorization: Bearer ${TOKEN}`];
      const curl = startProcess([
        ...prefix,
        "curl",
        "-sSf",
        "--noproxy",
        "*",
        "-m",
        "15",
        ...signed,
        ...post,
        gateway.url + path,
      ]);
      assert.equal(await curl.exited, 0, `${path}: ${curl.stderr}`);
      return JSON.parse(curl.stdout);
    }

    const user = { name: "kim", password: "a long enough password" };
    await api("/api/users", { ...user, role: "admin" });
    await api("/api/session", user);
    for (const name of ["listed", "known"]) {
      await waitFor(async () => (await api(`/api/tags/${name}.n`)).quality === "good", { what: name });
    }
    const namesLookUp = /look-up of the host name timed out \(check the DNS server/;
    for (const name of ["silent0", "silent59"]) {
      await waitFor(async () => namesLookUp.test((await api(`/api/tags/${name}.n`)).reason), { what: name });
    }
    await waitFor(async () => namesLookUp.test(JSON.stringify(await api("/api/alarms"))));
  },
);
