import assert from "node:assert/strict";
import { mkdirSync, rmSync } from "node:fs";
import { scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { askEveryWay, badQueries, changeEverything, readings } from "./api_requests.ts";
import { startBroker } from "./broker.ts";
import { assertKept } from "./compare.ts";
import { operate } from "./operate.ts";
import { RELEASE, startAt, testRelease, TODAY } from "./release.ts";
import { must, recorder } from "./requests.ts";
import { freeEndpoint, playRichSite, richSite, settled, writeSite } from "./rich_site.ts";
import { acrossRuns } from "./volatile.ts";

const ROLES = ["public", "viewer", "operator", "engineer", "admin"];

/** The routes that a single gateway only refuses. */
const NOT_HERE = [
  // In pair_test.ts
  ...["POST /api/redundancy/join", "POST /api/redundancy/key", "POST /api/redundancy/switchover"],
  ...["GET /api/session/peer", "POST /api/session/peer", "GET /healthz/pair/{id}"],
  // In plant_test.ts
  ...["GET /api/plant/{name}", "GET /api/ring", "POST /api/ring/{name}"],
  // It takes a signed build of a later version.
  "POST /api/upgrade",
];

/** The operations of an OpenAPI document, by `METHOD /path`. */
function routesOf({ paths }) {
  return Object.fromEntries(
    Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { operationId, parameters, "x-role": role }]) => [
        `${method.toUpperCase()} ${path}`,
        { operationId, role, parameters: Object.fromEntries(parameters.map((each) => [each.name, each.in])) },
      ])
    ),
  );
}

/** Has each route refuse a caller with no token, and one whose role is just too low. */
async function askWithLowRoles(gateway, { ask, routes }) {
  const callers = { public: {} };
  for (const role of ROLES.slice(1, -1)) {
    const { token } = await must(gateway, "POST /api/tokens", { name: `a-${role}`, role });
    callers[role] = { authorization: `Bearer ${token}` };
  }
  for (const [route, { role }] of Object.entries(routes).filter(([, { role }]) => role !== "public")) {
    for (const low of new Set(["public", ROLES[ROLES.indexOf(role) - 1]])) {
      await ask(route.replace(/\{\w+\}/g, "none"), { as: callers[low], label: `${route} as ${low}` });
    }
  }
}

/** One build's answers, from an empty data folder. Both builds get the same folder and ports, one after the other. */
async function answersOf(build, { site, folder, web, broker, routes }) {
  rmSync(folder.path, { recursive: true });
  mkdirSync(folder.path);
  const path = writeSite(folder, site);
  await using plant = await playRichSite(site, path);
  await using _broker = await startBroker(broker);
  await using gateway = await startAt(web, { build, args: [path, "--data-dir", `${path}.data`] });
  const { ask, answers } = recorder(gateway);
  const own = routesOf(await must(gateway, "GET /api/openapi.json"));

  const [, code] = await gateway.prints(/code=([\w-]+)/);
  await askEveryWay(ask, "POST /api/setup", { body: { code, name: "root", password: "root's password" }, as: {} });
  await settled(gateway);
  await waitFor(async () => (await gateway.api("/api/mqtt")).state === "publishing");
  const { picture } = await operate(gateway, plant);
  await waitFor(async () => (await gateway.api("/api/backups")).files.length > 0);

  const [version] = (await must(gateway, "GET /api/editor/versions")).versions;
  const today = Temporal.Now.plainDateISO(site.timezone);
  for (const path of readings({ picture, version, today, line: site.devices.plc.line })) {
    for (const request of [`GET ${path}`, ...badQueries(`GET ${path}`)]) await ask(request);
  }
  await changeEverything(gateway, { ask, picture });
  await askWithLowRoles(gateway, { ask, routes: routes ?? own });
  return { routes: own, answers };
}

testRelease("the API answers good and bad requests as the release's does", async (t) => {
  using folder = scratchFolder();
  const [web, broker, modbus] = [await freeEndpoint(), await freeEndpoint(), await freeEndpoint()];
  const site = await richSite({ mqtt: { url: `mqtt://${broker}` }, modbus_server: { listen: modbus }, backup: {} });
  const released = await answersOf(RELEASE, { site, folder, web, broker });
  const today = await answersOf(TODAY, { site, folder, web, broker, routes: released.routes });

  await t.step("every route is there, with its role and parameters", () => assertKept(released.routes, today.routes));

  await t.step("every route of the release has been asked with success", () => {
    const done = Object.entries(released.answers).filter(([, { status }]) => status < 400).map(([label]) => label);
    const isDone = (route) => done.some((label) => patternOf(route).test(label));
    const left = Object.keys(released.routes).filter((route) => route !== "GET /api/openapi.json" && !isDone(route));
    assert.deepEqual(left.sort(), NOT_HERE.toSorted());
  });

  await t.step("every answer keeps its status, fields and values", () => {
    // Labels hold ids that differ, so answers are paired by their order.
    const answers = Object.values(today.answers);
    const paired = Object.fromEntries(Object.keys(released.answers).map((label, at) => [label, answers[at]]));
    assertKept(released.answers, paired, acrossRuns());
  });
});

const patternOf = (route) => new RegExp(`^\\d+ ${route.replace(/\{\w+\}/g, "[^/? ]+")}([? ]|$)`);
