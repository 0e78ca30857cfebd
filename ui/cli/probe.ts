import type { PolledDriver, Problem } from "../../drivers/driver.ts";
import { BUILT_IN_DRIVERS } from "../../drivers/registry.ts";
import { systemClock as clock } from "../../gateway/base/clock.ts";
import { stderrLog as log } from "../../gateway/base/log.ts";
import { suggest } from "../../gateway/base/suggest.ts";
import { parseDuration } from "../../gateway/base/units.ts";
import { type LineConfig, parseLineUrl } from "../../gateway/core/line/line_url.ts";
import { systemPorts } from "../../gateway/core/line/ports.ts";
import { probedProtocol } from "../../gateway/engineering/builder/probed_protocol.ts";
import { lineSettings, parseStations } from "../../gateway/engineering/probe/candidates.ts";
import { probe as search } from "../../gateway/engineering/probe/probe.ts";
import { advice, siteLines } from "../../gateway/engineering/probe/report.ts";
import { isProblem } from "../../gateway/formats/config/fields.ts";
import { os } from "../../gateway/os/os.ts";
import { type Args, UsageError } from "./args.ts";
import type { Command } from "./command.ts";
import { say } from "./messages.ts";

const PROBED = BUILT_IN_DRIVERS.filter(({ framings, probeOptions }) => probeOptions && framings.includes("serial"));

export const probe: Command = {
  summary: "Find the devices, speed and check type of a serial line, with harmless reads",
  operands: [],
  flags: {
    line: { value: "URL", help: `${os.serial.exampleUrl} or serial+tcp://HOST:PORT; settings in it are not varied` },
    driver: { value: "NAME,...", help: "The protocols to try; all by default" },
    protocol: { value: "FILE", help: "Try only the custom driver, with this protocol file or shipped protocol" },
    baud: { value: "N,...", help: "The speeds to try; 1200 to 115200 by default" },
    parity: { value: "NAME,...", help: "The parities to try; none, even and odd by default" },
    stations: { value: "LIST", help: "The stations to ask, such as 1-8,17; 0-31 by default" },
    timeout: { value: "TIME", help: "How long a device may take; 150ms by default" },
    within: { value: "TIME", help: "When to give up looking for a first device; 2m by default" },
    force: { help: "Ask even though something on the line talks unasked" },
  },
  async run(args) {
    const list = (flag: string): string[] | undefined => args.get(flag)?.toLowerCase().split(",");
    const settings = usable(lineSettings(lineOf(args), { speeds: list("baud"), parities: list("parity") }));
    const result = await search(settings, {
      clock,
      log,
      open: systemPorts({ clock, log }),
      drivers: args.has("protocol")
        ? [usable(probedProtocol(args.need("protocol")))]
        : list("driver")?.map(driverNamed) ?? PROBED,
      stations: args.has("stations") ? usable(parseStations(args.need("stations"))) : undefined,
      timeoutMs: time(args, "timeout"),
      withinMs: time(args, "within"),
      force: args.has("force"),
    });
    if (!result.found) throw new Error(advice(result).join("\n"));
    log.info((result.anyStation ? say.foundAnyStation : say.found)({ count: result.found.devices.length }));
    console.log(siteLines(result.found).join("\n"));
    return 0;
  },
};

function usable<T>(parsed: T | Problem): T {
  if (isProblem(parsed)) throw new UsageError(parsed.problem.en);
  return parsed;
}

function lineOf(args: Args): LineConfig {
  const url = args.need("line").replace(/^\//, "serial:///");
  const line = parseLineUrl(url);
  if (isProblem(line)) throw new UsageError(`${url} ${line.problem.en}`);
  if (line.kind === "serial") return line;
  if (line.kind !== "serial+tcp") throw new UsageError(`${url} is not a serial line (try serial:// or serial+tcp://)`);
  if (args.has("baud") || args.has("parity")) throw new UsageError("a device server sets its own speed and parity");
  return line;
}

function driverNamed(name: string): PolledDriver {
  const driver = PROBED.find((driver) => driver.name === name);
  if (driver) return driver;
  throw new UsageError(
    `${name} is not a driver for serial lines (${suggest(name, PROBED.map(({ name }) => name)).en})`,
  );
}

function time(args: Args, flag: string): number | undefined {
  const text = args.get(flag);
  if (text === undefined) return undefined;
  const ms = parseDuration(text);
  if (!ms) throw new UsageError(`--${flag} takes a time, not "${text}" (try 500ms or 5m)`);
  return ms;
}
