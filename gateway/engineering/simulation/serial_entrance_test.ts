import assert from "node:assert/strict";
import { notLinux, testUnless } from "../../../tests/support/skip.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { silentLog as log } from "../../base/log.ts";
import { dialTty } from "../../os/linux/tty.ts";
import { serialEntrance } from "./serial_entrance.ts";

testUnless(notLinux, "the port of a node that was away still works, however much was said on its bus", async () => {
  using folder = scratchFolder();
  const serial = { baud: 9600, parity: "none", dataBits: 8, stopBits: 1, rs485: false };
  const setup = { path: `${folder.path}/tty`, serial, log, node: "south" };
  const listeners = new Set();
  const line = { overhear: (host) => (listeners.add(host), () => listeners.delete(host)) };
  const say = (bytes) => listeners.forEach(({ send }) => send(bytes));
  const entrance = serialEntrance(line, setup);
  await entrance.open();
  for (let i = 0; i < 256; i++) say(new Uint8Array(1024));
  const heard = Promise.withResolvers();
  const events = { opened: () => say(Uint8Array.of(7)), bytes: ([byte]) => heard.resolve(byte), closed: heard.resolve };
  const hangUp = dialTty(setup, { log, events });
  try {
    assert.equal(await heard.promise, 7);
  } finally {
    hangUp();
    await entrance.close();
  }
});
