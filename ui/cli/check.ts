import { resolvedAlarm } from "../../gateway/alarms/read_alarm.ts";
import { type DerivedConfig, sourcesOf } from "../../gateway/control_room/derived/config.ts";
import type { DeviceConfig } from "../../gateway/core/devices/config.ts";
import { devicesByBus } from "../../gateway/core/devices/lines_of.ts";
import { planBlocks } from "../../gateway/core/scan/block_plan.ts";
import { describeScans, lineLoad } from "../../gateway/core/scan/line_load.ts";
import type { TagConfig } from "../../gateway/core/tags/tag_config.ts";
import type { Site } from "../../gateway/site/site.ts";
import type { Command } from "./command.ts";
import { plural } from "./plural.ts";
import { openSite } from "./site_file.ts";

export const check: Command = {
  summary: "Check a site file, and contact nothing",
  operands: ["SITE.yaml"],
  flags: { json: { help: "Print the resolved tags as JSON" } },
  async run(args, host) {
    const path = args.positionals[0]!;
    const { site, problems } = await openSite(path, host);
    if (!site || problems.some(({ severity }) => severity === "fault")) return 2;
    console.log(args.has("json") ? tagsAsJson(site) : summary(path, site));
    return 0;
  },
};

function tagsAsJson({ devices, derived }: Site): string {
  const rows = devices.flatMap((device) => device.tags.map((tag) => JSON.stringify(resolved(tag, device))))
    .concat(derived.flatMap(resolvedDerived).map((tag) => JSON.stringify(tag)));
  return rows.length > 0 ? `[\n  ${rows.join(",\n  ")}\n]` : "[]";
}

function resolvedDerived({ rule, tags }: DerivedConfig): object[] {
  const own = {
    address: null,
    scale: 1,
    offset: 0,
    writable: rule.kind === "memory",
    rule: rule.kind,
    sources: sourcesOf(rule),
  };
  return tags.map(({ name, device, type, unit = null, description = null, group = null, history, deadband = 0 }) => (
    { name, device, type, unit, description, group, history: history ?? true, deadband, ...own }
  ));
}

function resolved(tag: TagConfig, device: DeviceConfig): object {
  const {
    name,
    address,
    type,
    scale = 1,
    offset = 0,
    unit = null,
    description = null,
    group = null,
    min = null,
    max = null,
  } = tag;
  const { range, decimals, states, encoding } = tag;
  const { bits, valid, noValue, scaleFrom, squareRoot, clampLow, clampHigh } = tag.signal ?? {};
  const { wordOrder, byteOrder } = device.limits[tag.point.area]!;
  return {
    name,
    device: device.name,
    address,
    type,
    scale,
    offset,
    unit,
    description,
    group,
    word_order: tag.wordOrder ?? wordOrder,
    byte_order: tag.byteOrder ?? byteOrder,
    scan_ms: tag.scanMs ?? device.scanMs,
    writable: tag.writable ?? false,
    min,
    max,
    history: tag.history ?? true,
    deadband: tag.deadband ?? 0,
    alarm: resolvedAlarm(tag.alarm),
    // These stand only where a tag has them.
    ...{ range, decimals, states, encoding, bits, valid, no_value: noValue, scale_from: scaleFrom },
    pulse_ms: tag.pulseMs,
    square_root: squareRoot && true,
    clamp: clampLow === undefined
      ? clampHigh === undefined ? undefined : "high"
      : clampHigh === undefined
      ? "low"
      : true,
  };
}

function summary(path: string, { name, devices, derived, control }: Site): string {
  const tags = devices.reduce((sum, device) => sum + device.tags.length, 0);
  const blocks = devices.reduce((sum, device) => sum + planBlocks(device).length, 0);
  const loads = [...devicesByBus(devices)].flatMap(([bus, members]) => {
    const load = lineLoad(members);
    return load ? [`${bus}: load ${Math.round(load.load * 100)}%; ${describeScans(load).en}`] : [];
  });
  const counts = `${plural(devices.length, "device")}, ${plural(tags, "tag")} in ${plural(blocks, "block")}`;
  const more = derived.length > 0 ? `, ${plural(derived.flatMap(({ tags }) => tags).length, "derived tag")}` : "";
  const automatic = control
    ? `, ${plural(control.links.length, "link")}, ${plural(control.schedules.length, "schedule")}`
    : "";
  return [`${path} is valid: site ${name}, ${counts}${more}${automatic}`, ...loads].join("\n");
}
