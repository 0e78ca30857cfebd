/** Good requests for the routes of a single gateway, and the bad ones that are made of them. */
import { reads } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { ITEMS, KIM, SVG, tomorrow } from "./operate.ts";
import { releasedFile } from "./release.ts";
import { must } from "./requests.ts";

const RANGE = "from=2020-01-01T00:00:00Z&to=2099-01-01T00:00:00Z";

/** The paths to read, each with every parameter that it takes. */
export const readings = ({ picture, version, line, today }) =>
  `
  /healthz /healthz/active /api/site /api/session /sign-in?code= /metrics /api/nothing
  /api/tags /api/tags?device=plc&group=drum&q=level&quality=good,stale&limit=5&offset=0 /api/tags?writable=true
  /api/tags/plc.수위 /api/tags/plc.none /api/groups?device=plc
  /api/stream?tags=plc.level,plc.hole&alarms= /api/stream?device=plc
  /api/history?tag=plc.level&${RANGE}&format=json /api/history?tag=plc.batch&format=csv&before=true
  /api/history?tag=plc.pulses&points=2000 /api/trend?tags=plc.level,plc.none&points=2000&format=json
  /api/trend?tags=plc.level&format=csv&${RANGE}
  /api/report?by=day&tags=derived.water,plc.level&from=${today}&to=${today} /api/report?by=day&format=csv
  /api/templates /api/templates/drive?tag_offset=0&tag_limit=5&device_offset=0&device_limit=5 /api/templates/none
  /api/pictures /api/pictures/${picture} /api/pictures/${picture}/image /api/pictures/none
  /api/devices /api/devices/unit /api/devices/none /api/lines /api/lines/traffic?line=${line}
  /api/redundancy /api/ring /api/mqtt /api/plant /api/plant/none /api/session/peer /healthz/pair/none
  /api/editor /api/editor/files /api/editor/tags?device=plc&text=l&offset=0&limit=5 /api/editor/ports
  /api/editor/export?device=plc&format=csv /api/editor/versions?text=plainer
  /api/editor/difference?from=${version.parent}&to=${version.version} /api/builder
  /api/cabinets /api/cabinets/left /api/cabinets/none /api/relays/rail.relay1 /api/relays/none /api/register
  /api/relays?q=relay&cabinet=left&sort=operations&order=desc&limit=2&offset=0 /api/relays?due=0
  /api/relays/board.relay2/history?limit=5
  /api/alarms?state=normal,shelved,out_of_service /api/alarms?priority=critical&source=plc.leak
  /api/alarms/changes?since= /api/alarms/frequent?limit=5&source=plc.level /api/alarms/history?format=csv
  /api/alarms/history?q=seen&source=plc.level&alarm=plc.level:high&event=acknowledged&priority=medium&limit=9&before=
  /api/journal?kind=write&key=plc.setpoint&user=kim&q=55&${RANGE}&limit=9&before= /api/journal?format=csv&kind=write
  /api/journal /api/audit?limit=1000 /api/users /api/tokens /api/maintenance /api/upgrade
  /api/modbus-server /api/modbus-server/map?q=plc&limit=50&format=csv /api/modbus-server/map
  /api/logs?date=&level=warning&q=dead&limit=5 /api/backups /api/support
`.trim().split(/\s+/);

/** Each parameter of a request in turn left out and wrong, and then an unknown one. */
export function badQueries(request) {
  const [route, query] = request.split("?");
  if (!query) return [];
  const parts = query.split("&");
  const changed = parts.flatMap((
    part,
    at,
  ) => [parts.toSpliced(at, 1), ...["%3F", "-1"].map((value) => parts.with(at, `${part.split("=")[0]}=${value}`))]);
  return [...changed, [...parts, "stray=1"]].map((parts) => `${route}?${parts.join("&")}`);
}

/** Ways to spoil a body, by name: each field in turn left out, null and of another type; an unknown one; no object. */
function spoilers(body) {
  const each = Object.keys(body).flatMap((key) => [
    [`without ${key}`, (body) => ({ ...body, [key]: undefined })],
    [`with ${key} null`, (body) => ({ ...body, [key]: null })],
    [`with ${key} mistyped`, (body) => ({ ...body, [key]: typeof body[key] === "string" ? 7 : "7" })],
  ]);
  const stray = (body) => ({ ...body, stray: 1 });
  return [...each, ["with a stray field", stray], ["as a list", () => []], ["cut", () => "{"], ["empty", () => ""]];
}

/** Asks a request, and then with its body spoilt in each way. A body that must be up to date is a function. */
export async function askEveryWay(ask, request, { body = {}, ...options } = {}) {
  const fresh = async () => typeof body === "function" ? await body() : body;
  const answer = await ask(request, { ...options, body: await fresh() });
  for (const [how, spoil] of spoilers(await fresh())) {
    await ask(request, { ...options, body: spoil(await fresh()), label: `${request} ${how}` });
  }
  return answer;
}

/** Calls the routes that change something, on a gateway that `operate` has worked on. */
export async function changeEverything(gateway, { ask, picture }) {
  const all = (request, body, options) => askEveryWay(ask, request, { body, ...options });
  const read = (path) => must(gateway, `GET ${path}`);

  await all("PUT /api/tags/plc.setpoint", { value: 42 });
  for (const value of [101, 1.5, true, [1]]) await ask("PUT /api/tags/plc.setpoint", { body: { value } });
  for (const tag of ["plc.level", "plc.none"]) await ask(`PUT /api/tags/${tag}`, { body: { value: 1 } });
  await all("POST /api/devices/board/commands/reset", { args: { relay: 9 } });
  for (const path of ["unit/commands/none", "unit/commands/pulse", "none/commands/stop"]) {
    await ask(`POST /api/devices/${path}`);
  }
  await all("POST /api/devices/meter/line", { action: "pin", line: "a" });
  await ask("POST /api/devices/plc/line", { body: { action: "unpin" } });

  for (const verb of ["ack", "shelve", "out-of-service", "restore"]) {
    const body = { comment: "why", ...verb === "shelve" && { for: "30m" } };
    await all(`POST /api/alarms/plc.leak:state/${verb}`, body);
    await all(`POST /api/alarms/${verb}`, { ...body, ids: ["device.dead:lost"] });
    await ask(`POST /api/alarms/none/${verb}`, { body });
  }
  await ask("POST /api/alarms/plc.leak:state/shelve", { body: { for: "25h" } });

  const revision = async () => (await read(`/api/pictures/${picture}`)).revision;
  await all(`PUT /api/pictures/${picture}`, async () => ({ revision: await revision(), name: "Yard", items: ITEMS }));
  await ask(`PUT /api/pictures/${picture}`, { body: { revision: await revision(), items: [{ ...ITEMS[0], x: 2 }] } });
  await ask(`PUT /api/pictures/${picture}/image?revision=${await revision()}`, { body: SVG.replace("9", "8") });
  for (const query of ["", "?revision=old", `?revision=${await revision()}`]) {
    await ask(`DELETE /api/pictures/${picture}${query}`);
  }
  for (const [query, body] of [["?name=Yard", SVG], ["", SVG], ["?name=Yard", "no image"]]) {
    await ask(`POST /api/pictures${query}`, { body });
  }

  const replacements = async () => (await read("/api/relays/board.relay3")).replacements;
  await all("POST /api/relays/board.relay3/replace", async () => ({
    replacements: await replacements(),
    model: "G2R",
    note: "worn",
  }));
  await all("POST /api/relays/board.relay4/repair", { kind: "fuse", note: "new fuse" });
  await all("PUT /api/register/cabinet/spare", { name: "Spare", rated_operations: 5000, rated_age: "10y", place: 2 });
  for (const path of ["cabinet/spare", "cabinet/spare", "shelf/1"]) await ask(`DELETE /api/register/${path}`);
  for (const [check, relay] of [["true", 5], ["false", 5], ["false", "x"], ["maybe", 5]]) {
    await ask(`POST /api/register?check=${check}`, { body: `board,relay,model\nboard,${relay},MY2\n` });
  }

  const text = releasedFile("ui/cli/demo/tm4.yaml");
  const sample = { station: 1, address: "temp:1", count: 2 };
  await all("POST /api/builder/preview", { text, sample, pasted: { request: "<STX>01RD01224<CR>" } });
  await ask("POST /api/builder/preview", { body: { text: text.replace("kind: station", "kind: statoin") } });
  await all("POST /api/builder/checks", { frames: "01 03 00 00 00 01 84 0A" });
  await all("POST /api/builder/read", { text, sample });

  const base = async () => (await read("/api/editor/files")).version;
  const edits = [{ path: ["devices", "plc", "description"], value: "Kettle" }];
  await all("POST /api/editor/check", async () => ({ base: await base(), why: "a name", edits }));
  const wrong = [{ path: ["devices", "plc", "scan"], value: "soon" }];
  for (const draft of [{ edits: wrong }, { base: "old", edits }, { edits: [{ path: [] }] }, { edits }]) {
    await ask("POST /api/editor/apply", { body: { base: await base(), ...draft } });
  }
  for (const device of ["plc", "none", undefined]) {
    await ask("POST /api/editor/try", { body: { base: await base(), device } });
  }
  const sheet = (address) => ({ body: `name,address,remark\nadded,${address},new\n` });
  await ask("POST /api/editor/preview", sheet("holding:21"));
  for (const [address, check] of [["holding:x", false], ["holding:21", "maybe"], ["holding:21", false]]) {
    await ask(`POST /api/editor/import?device=plc&columns=name,address,&why=more&check=${check}`, sheet(address));
  }
  await reads(gateway, "plc.added", 0);
  const copy = { protocol: "copy.yaml", text, devices: [] };
  await all("POST /api/builder/save", { ...copy, version: "old" });
  await ask("POST /api/builder/save", { body: { ...copy, version: await base() } });
  await ask("DELETE /api/modbus-server/retired");

  await all("POST /api/users", { name: "lee", role: "viewer", password: "lee's password", display: false });
  await ask("POST /api/users", { body: { name: "park", role: "chief", password: "short" } });
  await all("PUT /api/users/lee", { role: "engineer", disabled: true, display: true });
  for (const name of ["lee", "none"]) await ask(`DELETE /api/users/${name}`);
  const { body: { id } } = await all("POST /api/tokens", { name: "tools", role: "engineer" });
  for (const token of [id, "none"]) await ask(`DELETE /api/tokens/${token}`);
  await ask("POST /api/session", { body: { ...KIM, password: "not the password" }, as: {} });
  const signedIn = await all("POST /api/session", KIM, { as: {} });
  const as = { cookie: signedIn.cookie };
  const passwords = { current: KIM.password, password: KIM.password };
  await all("PUT /api/session/password", { ...passwords, password: "x" }, { as });
  const { cookie } = await ask("PUT /api/session/password", { body: passwords, as });
  await ask("DELETE /api/session", { as: { cookie } });

  await all("PUT /api/maintenance/device/xgt", { reason: "Rewiring", until: tomorrow() });
  for (const path of ["device/xgt", "device/none", "plant/all"]) await ask(`DELETE /api/maintenance/${path}`);
  await all("PUT /api/read-only", { on: true });
  await ask("PUT /api/tags/plc.setpoint", { body: { value: 1 } });
  await ask("POST /api/backups");
  await waitFor(async () => !(await read("/api/backups")).busy);
  await ask("POST /api/upgrade", { body: "no program" });
  for (const path of ["redundancy/join", "redundancy/switchover", "session/peer"]) await ask(`POST /api/${path}`);
  await ask("DELETE /api/tags");
}
