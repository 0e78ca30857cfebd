/** A site's devices as short lines of JSON, so that no one step of taking them in holds up a scan. */

import { letScansRun, SLICE } from "../../base/slices.ts";
import type { DeviceConfig } from "../../core/devices/config.ts";

export function* packDevices(devices: readonly DeviceConfig[]): Generator<string> {
  for (const device of devices) {
    yield JSON.stringify({ ...device, tags: [] });
    for (let at = 0; at < device.tags.length; at += SLICE) {
      yield JSON.stringify(device.tags.slice(at, at + SLICE));
    }
  }
}

/** Empties the pieces as it goes, so that a large site is not held twice. */
export async function unpackDevices(pieces: string[]): Promise<DeviceConfig[]> {
  const devices: DeviceConfig[] = [];
  let tags = 0;
  for (const [index, piece] of pieces.entries()) {
    const part = JSON.parse(piece);
    pieces[index] = "";
    if (Array.isArray(part)) devices.at(-1)!.tags.push(...part);
    else devices.push(part);
    if ((tags += part.length ?? 1) < SLICE) continue;
    tags = 0;
    await letScansRun();
  }
  return devices;
}
