import type { Candidate } from "./candidates.ts";
import type { ProbeResult } from "./probe.ts";

/** The devices that were found, as lines for a site file. */
export function siteLines({ line, devices }: NonNullable<ProbeResult["found"]>): string[] {
  return [
    "devices:",
    ...devices.flatMap((device) => [
      `  ${device.driver.name}-${device.station ?? 1}:`,
      `    driver: ${device.driver.name}`,
      `    options: { ${Object.entries(device.values).map(([key, value]) => `${key}: ${value}`).join(", ")} }`,
      ...unprobed(device),
      `    line: ${JSON.stringify(line.url)}`,
    ]),
  ];
}

/** The choices that a harmless read does not tell, and whose default may be wrong. */
function unprobed({ driver, values }: Candidate): string[] {
  return Object.entries(driver.options).flatMap(([key, spec]) =>
    spec.kind === "choice" && spec.default !== undefined && !(key in values)
      ? [`    # not probed: ${key} is ${spec.default} unless set (${spec.choices.join(", ")})`]
      : []
  );
}

/** What to try after a probe that found nothing. */
export function advice({ echo, stirred, tried, total }: ProbeResult): string[] {
  const lines = [`no device answered (${tried} of ${total} pairs of a setting and a station were tried)`];
  if (echo) lines.push("the adapter echoes, so the port itself works; its line needs echo=true");
  lines.push(
    stirred.length > 0
      ? `bytes came that were no answer, at ${stirred.slice(0, 3).join(" and ")}: look at them with read --trace, ` +
        "and try a longer --timeout, or data_bits=7 in the line"
      : "nothing came back: check the device's power, swap A and B (or TX and RX), and try a longer --timeout",
  );
  if (tried < total) lines.push("to try the rest, lengthen --within, or narrow with --driver, --baud or --stations");
  else lines.push("to ask other stations, give --stations (1-247 for all of Modbus)");
  return lines;
}
