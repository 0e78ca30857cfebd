import assert from "node:assert/strict";
import sparkplug from "sparkplug-payload";
import { english } from "../support/english.ts";
import { freePort } from "../support/site_of.ts";
import { reads, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { askEveryWay } from "./api_requests.ts";
import { startBroker } from "./broker.ts";
import { assertKept } from "./compare.ts";
import { RELEASE, testRelease, TODAY } from "./release.ts";
import { recorder } from "./requests.ts";
import { alarmed, freeEndpoint, playRichSite, richSite, settled, writeSite } from "./rich_site.ts";
import { acrossRuns } from "./volatile.ts";

const { decodePayload } = sparkplug.get("spBv1.0");
const STATIONS = { works: { a: "127.0.44.1", b: "127.0.45.1" }, office: { a: "127.0.44.2", b: "127.0.45.2" } };

/** The last birth of the node and of each device, and the last data of each metric, as another library reads them. */
function lastMetrics(messages) {
  const [found, names] = [{}, new Map()];
  for (const { topic, qos, retain, payload } of messages.filter(({ topic }) => /\/[ND](BIRTH|DATA)\//.test(topic))) {
    for (const metric of decodePayload(payload).metrics.filter(({ isHistorical }) => !isHistorical)) {
      const alias = metric.alias?.toString();
      if (metric.name) names.set(alias, metric.name);
      const value = /^\{"/.test(metric.value) ? JSON.parse(metric.value) : metric.value;
      const { type, properties } = metric;
      const key = `${topic.replace(/BIRTH|DATA/, "")} ${metric.name || names.get(alias)}`;
      // A rebirth, which may come at any time, empties the texts that the node has told.
      if (value === "" && found[key]) continue;
      // Whether a value came with the birth or after it is a matter of timing.
      found[key] = topic.includes("BIRTH")
        ? { qos, retain, alias, type, value, properties }
        : { ...found[key], type, value, properties: { ...withoutQuality(found[key].properties), ...properties } };
    }
  }
  return found;
}

const withoutQuality = ({ Quality: _quality, reason: _reason, ...rest } = {}) => rest;

/** A cabinet under a central gateway, which then become the two stations of a ring. */
async function follow({ cabinet: cabinetBuild, central: centralBuild }, { sites, ring, endpoint }) {
  using folder = scratchFolder();
  const path = writeSite(folder, sites.cabinet);
  await using plant = await playRichSite(sites.cabinet, path);
  await using broker = await startBroker(endpoint);
  await using central = await runGateway(folder.write("office.yaml", sites.central), centralBuild);
  // The central listens first, so it hears all of the cabinet's backlog in every run.
  await waitFor(() => broker.messages.some(({ topic }) => topic.endsWith("/NCMD/works")));
  await using cabinet = await runGateway(path, cabinetBuild);
  const { ask, answers } = recorder(central);
  await settled(cabinet);
  plant.set("plc.level", 95);
  await reads(central, "works.derived.twice", 190);
  for (const id of ["works.plc.level:high", "works.device.dead:lost"]) await alarmed(central, id);
  assert.equal((await central.tag("works.plc.hole")).reason, (await cabinet.tag("plc.hole")).reason);
  // The dead device is born only for its backlog.
  await waitFor(() => lastMetrics(broker.messages)["spBv1.0/twinline/N/works Twinline/Replayed"].value);

  const done = async (...request) => assert.equal((await ask(...request)).status, 200, request[0]);
  await done("POST /api/devices/works.unit/commands/start");
  await done("POST /api/alarms/works.plc.level:high/ack", { body: { comment: "seen" } });
  await ask("PUT /api/tags/works.plc.setpoint", { body: { value: 101 } });
  await done("PUT /api/tags/works.plc.setpoint", { body: { value: 55 } });
  await reads(central, "works.plc.setpoint", 55);
  await reads(central, "works.system.alarms.unacknowledged", 1);
  for (const path of ["plant", "plant/works", "tags?q=works.plc", "devices", "alarms"]) await done(`GET /api/${path}`);
  const published = lastMetrics(broker.messages);

  // Only now, since a station that waits for the other may raise an alarm.
  writeSite(folder, { ...sites.cabinet, ring });
  folder.write("office.yaml", { ...sites.central, ring });
  for (const station of [cabinet, central]) station.signal("SIGHUP");
  await waitFor(async () => {
    const { stations, faults } = await central.api("/api/ring");
    return faults.length === 0 && stations.every(({ media }) => media.a === "up" && media.b === "up");
  });
  await done("GET /api/ring");
  assert.equal(
    (await askEveryWay(ask, "POST /api/ring/works", { body: { action: "switch", medium: "b" } })).status,
    200,
  );
  return { answers, published };
}

testRelease("a cabinet of one build works under a central gateway of the other, and on its ring", async (t) => {
  const endpoint = await freeEndpoint();
  const url = `mqtt://${endpoint}`;
  const ring = { key_file: "shared.key", port: await freePort(), reply_timeout: "1s", stations: STATIONS };
  const sites = {
    cabinet: await richSite({ mqtt: { url, format: "sparkplug", allow: ["write", "command", "acknowledge"] } }),
    central: {
      site: "office",
      history: { min_free: "1MB" },
      devices: { works: { driver: "sparkplug", line: url } },
    },
  };
  const oldCabinet = await follow({ cabinet: RELEASE, central: TODAY }, { sites, ring, endpoint });
  const oldCentral = await follow({ cabinet: TODAY, central: RELEASE }, { sites, ring, endpoint });

  await t.step("Sparkplug keeps its topics, metrics, aliases and properties", () => {
    assertKept(
      oldCabinet.published,
      oldCentral.published,
      acrossRuns(/ bdSeq > value$/, /Replayed > value\.(sinceMs|births)$/),
    );
  });
  await t.step("the central gateway answers alike", () => {
    // The release passes on the arguments of a command as they come, with today's Korean.
    assertKept(english(oldCentral.answers), oldCabinet.answers, acrossRuns(/stations\.\d\.count$/));
  });
});
