import assert from "node:assert/strict";
import { sideOf } from "./for_node.ts";

Deno.test("a host is on the network whose subnet holds it, wherever the subnets are cut", () => {
  for (
    const [node, sides] of [
      [{ a: "192.0.2.1", b: "198.51.100.1" }, { "192.0.2.200": "a", "198.51.100.9": "b", "203.0.113.9": undefined }],
      [
        { a: "192.0.2.1", b: "192.0.2.129", sync: "192.0.2.253" },
        { "192.0.2.127": "a", "192.0.2.139": "b", "192.0.2.254": "sync", "plc.example": undefined },
      ],
      [{ a: "2001:db8::1", b: "2001:db8:0:1::1" }, { "2001:DB8:0:0::9": "a", "2001:db8::1:0:0:0:9": "b" }],
      [{ a: "127.0.1.1", b: "127.0.2.1" }, { "127.0.0.1": "a", "127.0.2.9": "b" }],
    ]
  ) for (const [host, side] of Object.entries(sides)) assert.equal(sideOf(host, node), side, host);
});
