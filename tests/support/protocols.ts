import { stringify } from "yaml";
import { customDriver } from "../../drivers/custom/driver.ts";
import { SHIPPED_PROTOCOLS } from "../../drivers/custom/shipped.ts";
import { Loopback } from "../../drivers/loopback.ts";
import { formatProblem } from "../../gateway/formats/config/problems.ts";
import { readProtocol } from "../../gateway/site/protocol_file/read_protocol.ts";

/** The report on a shipped protocol, a YAML text, or an object shaped like one, which needs no `protocol` key. */
export function reportOn(source) {
  const text = typeof source === "string" ? SHIPPED_PROTOCOLS[source] : stringify({ protocol: "test", ...source });
  return readProtocol(text ?? source, "p.yaml");
}

/** As `reportOn`, but throws the protocol's mistakes. */
export function protocolOf(source) {
  const report = reportOn(source);
  if (!report.option) throw new Error(report.problems.map(formatProblem).join("\n"));
  return report;
}

/** The custom driver joined to its simulator, speaking a protocol. */
export function customLoopback(source, options = {}) {
  return new Loopback(customDriver, { options: { protocol: protocolOf(source).option, ...options } });
}

/** Calls `make` while every link draws the same first sequence number. */
export function withFirstSequence(sequence, make) {
  const { random } = Math;
  Math.random = () => sequence / 0x10000;
  try {
    return make();
  } finally {
    Math.random = random;
  }
}
