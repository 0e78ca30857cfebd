import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { readSite } from "../../site/read_site.ts";

const url = "mqtt://192.0.2.50";

Deno.test("a url alone gives JSON, the usual port, and no orders", async () => {
  const { mqtt } = await siteOf({ mqtt: { url: [url, "mqtts://broker.example"] } });
  assert.deepEqual(mqtt.brokers.map(({ url }) => url), ["mqtt://192.0.2.50:1883", "mqtts://broker.example:8883"]);
  assert.deepEqual([mqtt.format, mqtt.allow, mqtt.group, mqtt.node], ["json", [], "twinline", "test"]);
});

Deno.test("each mistake says what to try", async () => {
  for (
    const [mqtt, problem] of [
      [{}, /url is missing/],
      [{ url: [] }, /url is empty/],
      [{ url: "tcp://192.0.2.50:1883" }, /try mqtt:\/\/HOST:1883/],
      [{ url: "mqtt://kim:x@192.0.2.50" }, /password_file or password_env/],
      [{ url, primary_host: "scada" }, /add format: sparkplug/],
      [{ url, format: "sparkplug", group: "a/b" }, /no \+, \/ or #/],
      [{ url, password_env: "X" }, /needs a user/],
      [{ url, cert_file: "a", key_file: "b" }, /mqtts:/],
      [{ url, allow: "everything" }, /write, command, acknowledge/],
    ]
  ) await assert.rejects(siteOf({ mqtt }), problem);
});

Deno.test("no history and a pattern that fits nothing are warnings, and a password is no part of the site", async () => {
  using folder = scratchFolder();
  folder.write("password", "sesame");
  const mqtt = { url, tags: "plc9.*", user: "kim", password_file: "password" };
  const { site, problems, files } = await readSite(folder.write("site.yaml", { history: false, mqtt }));
  assert.deepEqual(problems.map(({ severity }) => severity), ["warning", "warning"]);
  assert.match(problems[0].message, /no backlog/);
  assert.match(problems[1].message, /no tag fits "plc9.\*"/);
  assert.deepEqual([site.mqtt.passwordFile, Object.keys(files)], [`${folder.path}/password`, ["site.yaml"]]);
});

Deno.test("a ca_file with a private key, or with no certificate, is refused", async () => {
  using folder = scratchFolder();
  for (const text of ["-----BEGIN CERTIFICATE-----\n-----BEGIN EC PRIVATE KEY-----\n", "sesame"]) {
    folder.write("ca.pem", text);
    const { problems } = await readSite(
      folder.write("site.yaml", { mqtt: { url: "mqtts://192.0.2.50", ca_file: "ca.pem" } }),
    );
    assert.match(problems[0].message, /no private key/);
  }
});
