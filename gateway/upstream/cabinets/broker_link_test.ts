import assert from "node:assert/strict";
import { brokerKeys } from "../../../tests/support/broker_keys.ts";
import { noMosquitto, startMosquitto } from "../../../tests/support/mosquitto.ts";
import { lacks, notLinux, testUnless } from "../../../tests/support/skip.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { cableTo, centralNode, foreignNode } from "./test_central.ts";

const PRESS = { name: "press", devices: { pump: [{ name: "flow", type: "Double", value: 1.5 }] } };
const following = (url, broker) => ({
  brokers: { [url]: broker },
  devices: { press: { driver: "sparkplug", line: url, options: { group: "works", write: true } } },
});

async function writes(central, node) {
  const writing = central.gateway.write({ tag: "press.pump.flow", value: 2.5, user: "kim" });
  node.send("DATA", "pump", [(await waitFor(() => node.commands[0])).metric]);
  assert.equal((await writing).outcome, "done");
}

testUnless(noMosquitto ?? notLinux, "a connection that took an order ends in a reset, so none comes late", async () => {
  await using broker = await startMosquitto();
  using cable = await cableTo(broker.url);
  await using central = await centralNode();
  await using _node = await foreignNode(broker.url, PRESS);
  const gateway = await central.start(following(cable.url, { keep_alive: "1s" }));
  await central.reads("press.pump.flow", 1.5);
  cable.isCut = true;
  assert.equal((await gateway.write({ tag: "press.pump.flow", value: 2.5, user: "kim" })).outcome, "unknown");
  await waitFor(() => cable.resets === 1);
});

testUnless(noMosquitto ?? lacks("openssl"), "cabinets are read and written over TLS, with a sign-in", async () => {
  using keys = await brokerKeys({ client: "central", user: "central" });
  const { port, at } = keys;
  await using broker = await startMosquitto(keys.settings);
  await using node = await foreignNode(broker.url, PRESS);
  await using central = await centralNode();
  const url = `mqtts://127.0.0.1:${port}`;
  const signIn = {
    user: "central",
    password_file: keys.write("password", "wrong\n"),
    cert_file: at("central.pem"),
    key_file: at("central.key"),
    host_id: "control-room",
  };
  const gateway = await central.start(following(url, signIn));
  const fails = (reason) => waitFor(() => reason.test(gateway.cabinets.view("press").reason), { what: `${reason}` });
  await fails(/TLS failed/);
  await central.apply(following(url, { ...signIn, ca_file: at("ca.pem") }));
  await fails(/refused the sign-in/);
  keys.write("password", "sesame\n");
  await central.reads("press.pump.flow", 1.5);
  await writes(central, node);
});
