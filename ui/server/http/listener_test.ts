import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import { connect as connectHttp2 } from "node:http2";
import https from "node:https";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { connect as connectTls } from "node:tls";
import { systemClock as clock } from "../../../gateway/base/clock.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { selfSigned } from "../access/certificate.ts";
import { startListener } from "./listener.ts";

const TLS = selfSigned(["127.0.0.1"]);
const PROTOCOLS = {
  "HTTP/1.1": {},
  "HTTP/1.1 over TLS": { tls: TLS, http2: false },
  "HTTP/2": { tls: TLS, http1: false },
};

async function start({ tls, ...versions }) {
  const [warnings, client] = [[], Deno.createHttpClient({ caCerts: [TLS.cert], ...versions })];
  const log = { warn: ({ en }) => warnings.push(en) };
  const answer = (...given) => rig.answer(...given);
  const { port, close } = await startListener({ host: "127.0.0.1", port: 0, tls, clock, log, answer });
  const url = `${tls ? "https" : "http"}://127.0.0.1:${port}`;
  const rig = {
    url,
    port,
    warnings,
    fetch: (path, init) => fetch(url + path, { client, ...init }),
    [Symbol.asyncDispose]: () => (client.close(), close()),
  };
  return rig;
}

/** An answer of chunks without end, which counts them. */
function endless() {
  const made = { chunks: 0, cancelled: false };
  const pull = (controller) => (made.chunks++, controller.enqueue(new Uint8Array(65_536)));
  const body = new ReadableStream({ pull, cancel: () => void (made.cancelled = true) }, { highWaterMark: 0 });
  return Object.assign(made, { response: new Response(body) });
}

for (const [name, protocol] of Object.entries(PROTOCOLS)) {
  Deno.test(`the listener, in ${name}`, async (t) => {
    await using rig = await start(protocol);

    await t.step("hands over the request and its sender, and sends a whole answer with its length", async () => {
      let seen;
      rig.answer = async (request, client) => {
        seen = { url: request.url, address: client.address, signal: client.signal };
        const headers = [["set-cookie", "a=1"], ["set-cookie", "b=2"]];
        return new Response(String((await request.bytes()).length), { status: 201, headers });
      };
      const answer = await rig.fetch("//x?y=1", { method: "PUT", body: new Uint8Array(3e6) });
      assert.deepEqual([answer.status, await answer.text()], [201, "3000000"]);
      assert.deepEqual([answer.headers.get("content-length"), answer.headers.getSetCookie()], ["7", ["a=1", "b=2"]]);
      assert.deepEqual([seen.url, seen.address, seen.signal.aborted], [`${rig.url}//x?y=1`, "127.0.0.1", false]);
    });

    await t.step("answers a request whose body it has stopped reading", async () => {
      rig.answer = async ({ body }) => (await body.getReader().read(), new Response("enough", { status: 413 }));
      const answer = await rig.fetch("/", { method: "PUT", body: new Uint8Array(3e6) });
      assert.deepEqual([answer.status, await answer.text()], [413, "enough"]);
    });

    await t.step("tells a handler that its client has left, and never gives it half a body as a whole", async () => {
      const seen = {};
      rig.answer = async (request, { signal }) => {
        seen.signal = signal;
        seen.body = await request.text().catch(() => "cut short");
        return new Response();
      };
      const session = protocol.http1 === false && connectHttp2(rig.url, { ca: TLS.cert });
      const request = session
        ? session.request({ ":method": "PUT" })
        : (protocol.tls ? https : http).request(rig.url, { method: "PUT", ca: TLS.cert });
      request.on("error", () => {}).write("1");
      await waitFor(() => seen.signal);
      request.destroy(new Error("gave up"));
      await waitFor(() => seen.signal.aborted && seen.body);
      if (session) session.destroy();
      assert.equal(seen.body, "cut short");
    });

    await t.step("makes no more of an answer than its client takes, and ends it with the client", async () => {
      const made = endless();
      rig.answer = () => made.response;
      const answer = await rig.fetch("/");
      await standsStill(made);
      await answer.body.cancel();
      await waitFor(() => made.cancelled);
    });

    await t.step("breaks off an answer that fails, and logs why", async () => {
      const body = new TransformStream();
      const writer = body.writable.getWriter();
      rig.answer = () => (writer.write(Uint8Array.of(1)), new Response(body.readable));
      const reader = (await rig.fetch("/list?secret")).body.getReader();
      await reader.read();
      writer.abort(new Error("no next page"));
      await assert.rejects(reader.read());
      assert.match(rig.warnings.join(), /^web: GET "\/list" failed: .*no next page$/);
    });
  });
}

async function standsStill(made) {
  let before;
  for (; made.chunks === 0 || before !== made.chunks; await sleep(100)) {
    before = made.chunks;
    assert.ok(made.chunks < 500, "32 MB were made for a client that reads nothing");
  }
}

Deno.test("an HTTP/2 client with a huge window that reads nothing holds the answer back", async () => {
  await using rig = await start(PROTOCOLS["HTTP/2"]);
  const made = endless();
  rig.answer = () => made.response;
  // A relay that passes on what the client sends, and reads nothing once the answer has begun.
  const far = connectTls({ port: rig.port, host: "127.0.0.1", ca: TLS.cert, ALPNProtocols: ["h2"] });
  using relay = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const session = connectHttp2(`http://127.0.0.1:${relay.addr.port}`, { settings: { initialWindowSize: 2 ** 30 } });
  session.on("error", () => {}).on("connect", () => {
    session.setLocalWindowSize(2 ** 30);
    session.request().on("error", () => {});
  });
  const relayed = (await relay.accept()).readable.pipeTo(new WritableStream({ write: (b) => void far.write(b) }));
  await standsStill(made);
  far.destroy();
  session.destroy();
  await relayed.catch(() => {});
  await waitFor(() => made.cancelled);
});

Deno.test("a request that no handler can be given is refused, and a long one or one with no host is served", async () => {
  await using rig = await start({});
  rig.answer = () => new Response();
  for (
    const [head, status] of [
      ["GET / HTTP/1.1\r\nhost: a b", 400],
      ["TRACE / HTTP/1.1\r\nhost: a", 400],
      ["not HTTP at all", 400],
      [`GET /?${"a".repeat(60_000)} HTTP/1.1\r\nhost: a`, 200],
      ["GET / HTTP/1.0", 200],
    ]
  ) {
    const socket = connect(rig.port, "127.0.0.1");
    socket.write(`${head}\r\n\r\n`);
    assert.match(String(await once(socket, "data")), new RegExp(`^HTTP/1.1 ${status}`), head.slice(0, 40));
    socket.destroy();
  }
});
