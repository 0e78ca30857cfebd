import type { ModbusServerView, Slot } from "../../../gateway/upstream/modbus_server/api.ts";
import type { ServedMap } from "../../../gateway/upstream/modbus_server/served_map.ts";
import { CSV_START, csvHeaders, csvRow } from "../csv.ts";
import { choiceParam, integerParam, textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import { jsonArray, slices, streamed } from "../slices.ts";

const COLUMNS = "name table address reference size type word_order scale offset unit access description".split(" ");

export const modbusServerRoutes: Route[] = [
  { method: "GET", path: "/api/modbus-server", role: "viewer", handle: (c, services) => c.json(viewOf(services)) },
  { method: "GET", path: "/api/modbus-server/map", role: "viewer", handle: showMap },
  { method: "DELETE", path: "/api/modbus-server/retired", role: "engineer", handle: release },
];

function viewOf({ gateway }: Services): ModbusServerView {
  return gateway.modbusServer.view() ??
    fail(404, "this site has no Modbus server (add modbus_server to the site file)");
}

function showMap(c: Call, services: Services): Response {
  const { problems } = viewOf(services);
  const map = services.gateway.modbusServer.map ?? fail(409, problems[0] ?? "the map is not ready yet (try again)");
  const text = textParam(c, "q")?.toLowerCase() ?? "";
  const found = map.slots.filter(({ name }) => name.toLowerCase().includes(text));
  const slots = found.slice(0, integerParam(c, "limit"));
  return choiceParam(c, "format", ["json", "csv"]) === "csv"
    ? streamed(csvOf(slots, map), csvHeaders(`${services.gateway.site().name}-modbus-map`))
    : streamed(jsonArray(slices(slots), (slot) => map.row(slot)), { "x-total-count": String(found.length) });
}

async function* csvOf(slots: Slot[], map: ServedMap): AsyncGenerator<string> {
  yield CSV_START + csvRow(COLUMNS);
  for await (const slice of slices(slots)) {
    yield slice.map((slot) => {
      const { name, area, start, reference, cells, type, wordOrder, scale, offset, ...row } = map.row(slot);
      const access = row.retired ? "retired" : row.writable ? "read/write" : "read";
      const values = [
        name,
        area,
        start,
        reference,
        cells,
        type,
        wordOrder,
        scale,
        offset,
        row.unit,
        access,
        row.description,
      ];
      return csvRow(values.map((value) => value ?? null));
    }).join("");
  }
}

async function release(c: Call, services: Services): Promise<Response> {
  viewOf(services);
  const refusal = await services.gateway.modbusServer.release(c.get("caller").name);
  return refusal ? fail(409, refusal) : c.json(viewOf(services));
}
