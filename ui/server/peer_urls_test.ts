import assert from "node:assert/strict";
import { peerUrls } from "./peer_urls.ts";

const south = { name: "south", a: "192.0.2.2", b: "198.51.100.2" };
const place = { https: true, port: 8443, all: true, hosts: ["192.0.2.2", "203.0.113.2"] };

Deno.test("the other node's address on the browser's own network comes first, also on a card outside the pair", () => {
  assert.deepEqual(peerUrls(south, { place, asked: "203.0.113.1" }), [
    "https://203.0.113.2:8443",
    "https://192.0.2.2:8443",
    "https://198.51.100.2:8443",
  ]);
});

Deno.test("a node that listens on loopback is offered only to a browser on that machine", () => {
  const local = { https: false, port: 80, all: false, hosts: ["::1"] };
  assert.deepEqual(peerUrls(south, { place: local, asked: "192.0.2.1" }), []);
  assert.deepEqual(peerUrls(south, { place: local, asked: "localhost" }), ["http://[::1]:80"]);
});

Deno.test("a URL in the site file is the only one, and is known before the node is heard", () => {
  assert.deepEqual(peerUrls({ ...south, web: "https://south.example" }, { asked: "x" }), ["https://south.example"]);
  assert.deepEqual(peerUrls(south, { asked: "x" }), []);
});
