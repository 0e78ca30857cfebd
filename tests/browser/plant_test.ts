import assert from "node:assert/strict";
import { noBrowser, press, sees, startBrowser, writeFromPage } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { apiAt, AS_ADMIN, startTwinline } from "../support/twinline.ts";

testUnless(noBrowser, "the plant demo's operator writes, commands and acknowledges from the central node", async () => {
  await using demo = startTwinline(["demo", "--plant", "--listen", "127.0.0.1:0"]);
  const [, link, url] = await demo.prints(/Open ((http:\/\/[\d.:]+)\S*)/);
  const at = async (name) => apiAt((await demo.prints(new RegExp(`${name} is at (http://[\\d.:]+)`)))[1]);
  const [central, mixing] = [apiAt(url), await at("mixing-room")];
  await using browser = await startBrowser();
  const page = await browser.open(link);
  await sees(page, /3 online|1 of 3 offline/);

  await page.getByRole("link", { name: "mixing-room", exact: true }).click();
  await press(page, "mixer: Stop");
  await press(page.getByRole("dialog"), "Send");
  await press(page.getByRole("dialog"), "Close");
  await page.getByRole("link", { name: "scale", exact: true }).click();
  await press(await writeFromPage(page, { tag: "mixing-room.scale.target", value: 320 }), "Close");
  const done = async (node) =>
    (await node.api("/api/journal?kind=write,command")).filter(({ data }) => data.outcome === "done")
      .map(({ user, key }) => `${user} ${key}`);
  assert.deepEqual(await done(central), ["demo mixing-room.scale.target", "demo mixing-room"]);
  assert.deepEqual(await done(mixing), ["mqtt:demo scale.target", "mqtt:demo mixer"]);

  const id = "mixing-room.scale.target:high";
  await page.goto(`${url}/#/plant/mixing-room`);
  await press(page.locator(`[data-alarm="${id}"]`), "Acknowledge");
  await press(page.getByRole("dialog"), "Acknowledge");
  await page.getByRole("dialog").waitFor({ state: "detached" });
  const acknowledger = async (node, id) => (await node.api("/api/alarms")).find((alarm) => alarm.id === id).user;
  assert.equal(await acknowledger(central, id), "demo");
  assert.equal(await acknowledger(mixing, "scale.target:high"), "mqtt:demo");

  const tags = ["mixing-room.scale.weight", "boiler-house.boiler.level"];
  const report = await central.api(`/api/report?by=hour&tags=${tags}`);
  assert.deepEqual(report.columns.map(({ unit }) => unit), ["kg", "%"]);
  const drawing = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 400"/>';
  const upload = { method: "POST", headers: AS_ADMIN, body: drawing };
  const picture = await (await fetch(`${url}/api/pictures?name=Works`, upload)).json();
  const items = [
    { kind: "value", tag: "mixing-room.scale.target" },
    { kind: "value", tag: tags[1] },
    { kind: "command", device: "mixing-room", command: "mixer.run" },
  ].map((item, index) => ({ ...item, id: `${index}`, x: 0.2 + index / 4, y: 0.5 }));
  await central.api(`/api/pictures/${picture.id}`, { method: "PUT", body: { revision: picture.revision, items } });
  await page.goto(`${url}/#/pictures/${picture.id}`);
  await sees(page, "320");
  await sees(page, "mixer: Run");
  assert.ok((await central.api("/api/report")).columns.length > 0);
  const { samples } = await central.api(`/api/history?tag=${tags[0]}`);
  assert.ok(samples.some(({ quality }) => quality === "good"));
});
