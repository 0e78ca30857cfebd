/** A day's work on the rich site, which leaves something of every kind in the data folder. */
import { reads } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { must, send } from "./requests.ts";
import { alarmed } from "./rich_site.ts";

export const KIM = { name: "kim", password: "a password" };
export const SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 30"><rect width="9" height="9"/></svg>';
export const ITEMS = [{ id: "a", kind: "lamp", tag: "plc.leak", x: 0.2, y: 0.4, label: "누출", on: "GAS" }];

export const tomorrow = () => new Date(Date.now() + 86_400_000).toISOString();

/** Gives the `picture`'s id, and as `callers` the headers of a sign-in and of a token. */
export async function operate(gateway, plant) {
  const call = (request, body) => must(gateway, request, body);
  const moves = (tag, value) => (plant.set(tag, value), reads(gateway, tag, value));

  await call("POST /api/users", { ...KIM, role: "operator" });
  const { cookie } = await send(gateway, "POST /api/session", { body: KIM, as: {} });
  const { token } = await call("POST /api/tokens", { name: "scada", role: "viewer" });

  await send(gateway, "PUT /api/tags/plc.setpoint", { body: { value: 55 }, as: { cookie } });
  await reads(gateway, "plc.setpoint", 55);
  await send(gateway, "PUT /api/tags/plc.setpoint", { body: { value: 101 } });
  await send(gateway, "PUT /api/tags/plc.level", { body: { value: 1 } });
  await call("POST /api/devices/unit/commands/start");
  await call("POST /api/devices/meter/line", { action: "pin", line: "b" });

  for (
    const [tag, value, kind] of [["plc.level", 95, "high"], ["plc.flow", 60.5, "high"], ["plc.leak", true, "state"]]
  ) {
    await moves(tag, value);
    await alarmed(gateway, `${tag}:${kind}`);
  }
  await call("POST /api/alarms/plc.level:high/ack", { comment: "seen, 확인" });
  await call("POST /api/alarms/plc.flow:high/shelve", { for: "2h", comment: "flushing" });
  await call("POST /api/alarms/device.tm4:lost/out-of-service", { comment: "to be rewired" });

  await moves("plc.batch", "LOT-8");
  await moves("plc.pulses", 130);
  await reads(gateway, "derived.water", 30);

  plant.set("plc.starts", 7);
  await waitFor(async () => (await call("GET /api/relays/rail.relay1")).operations === 7);
  await call("PUT /api/register/relay/rail.relay1", { model: "MY4N", rated_operations: 100_000 });
  await call("POST /api/relays/board.relay2/replace", { replacements: 0, model: "G2R", note: "burnt" });

  const { id, revision } = await call("POST /api/pictures?name=Tank+farm", SVG);
  await call(`PUT /api/pictures/${id}`, { revision, items: ITEMS });

  const { version: base } = await call("GET /api/editor/files");
  await call("POST /api/editor/apply", { base, why: "plainer", renames: [{ from: "slc.word", to: "slc.count" }] });
  await reads(gateway, "slc.count", -3);

  await call("PUT /api/maintenance/device/xgb", { reason: "New program", until: tomorrow() });
  return { picture: id, callers: [{ cookie }, { authorization: `Bearer ${token}` }] };
}
