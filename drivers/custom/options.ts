import type { OptionSpec, OptionValues, Problem } from "../driver.ts";
import { compileProtocol } from "./compile.ts";
import { say } from "./messages.ts";
import type { Protocol } from "./protocol.ts";
import { SHIPPED_PROTOCOLS } from "./shipped.ts";

/** What the driver keeps of a device's options. */
export interface CustomOptions {
  protocol: Protocol;
  station: number;
  status: boolean;
}

/** The keys under a custom device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  protocol: {
    kind: "file",
    format: "protocol",
    shipped: SHIPPED_PROTOCOLS,
    help: say.protocolOption({ names: Object.keys(SHIPPED_PROTOCOLS) }),
  },
  station: { kind: "integer", min: 0, max: 2 ** 32 - 1, default: 1, help: say.stationOption },
  status: {
    kind: "boolean",
    default: true,
    help: say.statusOption,
  },
};

/** The devices of one protocol share its compiled form, for as long as any has it. */
const compiled = new Map<string, WeakRef<Protocol>>();

function protocolOf(json: string): Protocol | Problem {
  const known = compiled.get(json)?.deref();
  if (known) return known;
  const { protocol, problems: [first] } = compileProtocol(JSON.parse(json));
  if (first) return { problem: say.mistakeAt({ path: first.path.join("."), cause: first.message }) };
  for (const [key, held] of compiled) if (!held.deref()) compiled.delete(key);
  compiled.set(json, new WeakRef(protocol));
  return protocol;
}

/** Compiles the protocol, and checks the station against it. */
export function parseOptions(values: OptionValues): CustomOptions | Problem {
  const protocol = protocolOf(values.protocol as string);
  if ("problem" in protocol) return protocol;
  const { stations, name } = protocol;
  const station = stations ? values.station as number : 0;
  if (stations && (station < stations.min || station > stations.max)) {
    return { problem: say.noStation({ protocol: name, station, min: stations.min, max: stations.max }) };
  }
  return { protocol, station, status: values.status !== false && protocol.status !== undefined };
}
