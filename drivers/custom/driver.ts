import { plain } from "../../messages/message.ts";
import type { Commands, PolledDriver } from "../driver.ts";
import { STATUS_AREA } from "../plc_status.ts";
import { addressOf, areaNamed, locate } from "./addresses.ts";
import { rangeOf } from "./extremes.ts";
import { CustomLink } from "./link.ts";
import { say } from "./messages.ts";
import { type CustomOptions, OPTIONS, parseOptions } from "./options.ts";
import { fileText } from "./shipped.ts";
import { simulateCustom } from "./simulator.ts";
import { locateUnitStatus, STATUS_LIMITS, STATUS_TAGS } from "./status.ts";

function commands({ protocol }: CustomOptions): Commands {
  return Object.fromEntries(
    protocol.commands.values().map(({ name, spec, request }) => {
      const args = request.fields.filter(({ kind }) => kind === "argument")
        .map((field) => {
          const { min, max } = rangeOf(field);
          return [field.name, { kind: "integer", help: say.range({ min, max }), min, max }];
        });
      return [name, {
        description: spec.description === undefined ? plain(name) : fileText(spec.description, protocol.name),
        ...args.length > 0 && { args: Object.fromEntries(args) },
      }];
    }),
  );
}

/** Any protocol that a protocol file describes. The bytes are the same on `tcp` as on `serial`. */
export const customDriver: PolledDriver<CustomOptions> = {
  api: 1,
  name: "custom",
  framings: ["serial", "tcp"],
  options: OPTIONS,
  stationOption: "station",
  parseOptions,
  locate: (address, { protocol }) => (protocol.status && locateUnitStatus(address)) ?? locate(address, protocol),
  addressOf: (point, { protocol }) => point.area === STATUS_AREA ? "status:code" : addressOf(point, protocol),
  limits: (area, { protocol }) => area === STATUS_AREA ? STATUS_LIMITS : areaNamed(area, protocol).port.limits!,
  implied: ({ status }) => status ? STATUS_TAGS : [],
  commands,
  link: (port) => new CustomLink(port),
  simulate: simulateCustom,
};
