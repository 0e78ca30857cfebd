import { reads, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { startBroker } from "./broker.ts";
import { assertKept } from "./compare.ts";
import { RELEASE, testRelease, TODAY } from "./release.ts";
import { alarmed, freeEndpoint, playRichSite, richSite, settled, writeSite } from "./rich_site.ts";
import { acrossRuns } from "./volatile.ts";

const ORDERS = [
  { tag: "plc.setpoint", value: 55 },
  { tag: "plc.setpoint", value: 101 },
  { tag: "plc.setpoint" },
  { tag: "plc.setpoint", value: 55, time: "soon" },
  { device: "unit", command: "start", args: {} },
  { device: "unit", command: "none" },
  { acknowledge: ["plc.level:high"], comment: "seen" },
  { acknowledge: "plc.level:high" },
];

/** The last word on each topic, and on each tag, alarm and order of it. How they were batched does not count. */
function lastWords(messages) {
  const words = {};
  for (const { topic, qos, retain, payload } of messages) {
    const { samples = [], alarms = [], backlog, ...rest } = JSON.parse(payload);
    // Samples from before the connection, if there were any, arrive after newer ones.
    if (backlog) continue;
    words[`${topic} ${rest.id ?? ""}`] = { qos, retain, ...rest };
    for (const each of [...samples, ...alarms]) words[`${topic} ${each.tag ?? each.id}`] = each;
  }
  return words;
}

async function publishedBy(build, { site, endpoint }) {
  using folder = scratchFolder();
  const path = writeSite(folder, site);
  await using plant = await playRichSite(site, path);
  await using broker = await startBroker(endpoint);
  await using gateway = await runGateway(path, { program: build.program });
  const said = (key, test = Boolean) =>
    waitFor(() => test(lastWords(broker.messages)[`twinline/works/${key}`]), { what: key });
  await settled(gateway);
  plant.set("plc.level", 95);
  await alarmed(gateway, "plc.level:high");
  for (const [index, order] of ORDERS.entries()) {
    const id = `order${index}`;
    const payload = JSON.stringify({ id, time: new Date().toISOString(), user: "kim", ...order });
    broker.publish("twinline/works/system/orders", payload);
    await said(`system/outcomes ${id}`);
  }
  await reads(gateway, "plc.setpoint", 55);
  await said("plc plc.setpoint", ({ value }) => value === 55);
  await said("derived derived.twice", ({ value }) => value === 190);
  await said("system/alarms plc.level:high", ({ acknowledged }) => acknowledged);
  await said("system system.alarms.unacknowledged", ({ value }) => value === 1);
  const running = lastWords(broker.messages);
  await gateway.stop("SIGKILL");
  await said("system/status ", ({ online }) => !online);
  return { ...running, will: lastWords(broker.messages)["twinline/works/system/status "] };
}

testRelease("MQTT in JSON keeps its topics, fields and orders", async () => {
  const endpoint = await freeEndpoint();
  const site = await richSite({ mqtt: { url: `mqtt://${endpoint}`, allow: ["write", "command", "acknowledge"] } });
  const released = await publishedBy(RELEASE, { site, endpoint });
  assertKept(released, await publishedBy(TODAY, { site, endpoint }), acrossRuns());
});
