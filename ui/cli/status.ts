import type { DeviceView, SiteView } from "../../gateway/core/views/views.ts";
import type { Command } from "./command.ts";
import { ask, REMOTE_FLAGS } from "./remote.ts";

export const status: Command = {
  summary: "Show a running gateway's devices",
  operands: [],
  flags: { ...REMOTE_FLAGS, json: { help: "Print JSON" } },
  async run(args) {
    const site = await ask<SiteView>(args, { path: "/api/site" });
    const devices = await ask<DeviceView[]>(args, { path: "/api/devices" });
    console.log(args.has("json") ? JSON.stringify({ ...site, devices }) : describe(site, devices));
    return 0;
  },
};

function describe({ name, version, node, role, started, warnings }: SiteView, devices: DeviceView[]): string {
  const width = Math.max(...devices.map(({ name }) => name.length));
  return [
    `${name}: Twinline ${version}, node ${node}, role ${role}, since ${started}`,
    ...warnings.map((warning) => `warning: ${warning}`),
    ...devices.map(({ name, state, line, tags, reason = "" }) =>
      `  ${name.padEnd(width)}  ${state.padEnd(4)}  line ${line}  ${tags.good}/${tags.total} good  ${reason}`.trimEnd()
    ),
  ].join("\n");
}
