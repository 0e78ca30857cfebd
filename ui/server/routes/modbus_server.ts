import { slices } from "../../../gateway/base/turns.ts";
import type { ModbusServerView, Slot } from "../../../gateway/upstream/modbus_server/api.ts";
import type { ServedMap } from "../../../gateway/upstream/modbus_server/served_map.ts";
import { messagesIn } from "../../../messages/worded.ts";
import { CSV_START, csvHeaders, csvRow } from "../csv.ts";
import { FORMAT, integer, text } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { say } from "./messages.ts";

const COLUMNS = "name table address reference size type word_order scale offset unit access description".split(" ");

const QUERY = {
  q: text("Text in the tag's name, in any letter case"),
  limit: integer().optional().describe("The most rows to give; by default, every match"),
  format: FORMAT,
};

export const modbusServerRoutes: Route[] = [
  { method: "GET", path: "/api/modbus-server", role: "viewer", handle: (c, services) => c.json(viewOf(services)) },
  route({ method: "GET", path: "/api/modbus-server/map", role: "viewer", find: mapOf, query: QUERY, handle: showMap }),
  { method: "DELETE", path: "/api/modbus-server/retired", role: "engineer", handle: release },
];

function viewOf({ gateway }: Services): ModbusServerView {
  return gateway.modbusServer.view() ??
    fail(404, say.noModbusServer);
}

function mapOf(_: Call, services: Services): ServedMap {
  const [problem] = messagesIn(viewOf(services), "problems");
  return services.gateway.modbusServer.map ?? fail(409, problem ?? say.mapNotReady);
}

function showMap(
  _: Call,
  services: Services,
  { query, found: map }: WithQuery<typeof QUERY> & { found: ServedMap },
): Response {
  const text = query.q?.toLowerCase() ?? "";
  const found = map.slots.filter(({ name }) => name.toLowerCase().includes(text));
  const slots = found.slice(0, query.limit);
  return query.format === "csv"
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
