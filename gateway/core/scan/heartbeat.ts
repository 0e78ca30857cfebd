import type { Cancel } from "../../../drivers/driver.ts";
import { every } from "../../base/clock.ts";
import { encodeWrite } from "../tags/codec.ts";
import type { TagConfig } from "../tags/tag_config.ts";
import type { Device } from "./device.ts";

/** Fits a signed word, whatever the PLC takes it for. */
const HIGHEST_COUNT = 32_767;

/** Keeps a tag changing for the PLC to watch: a bit toggles, and a number counts round its range. */
export function startHeartbeat(device: Device, { tag, everyMs }: { tag: TagConfig; everyMs: number }): Cancel {
  const mapping = { tag, codec: device.mapping.codecOf(tag) };
  const first = tag.min ?? tag.offset ?? 0;
  const step = Math.abs(tag.scale ?? 1);
  let count = 0;
  let waiting = false;
  return every(device.clock, everyMs, async () => {
    if (waiting || device.state !== "up") return;
    let next = encodeWrite(first + (count + 1) * step, mapping);
    count = "problem" in next || count === HIGHEST_COUNT ? 0 : count + 1;
    if (count === 0) next = encodeWrite(first, mapping);
    if ("problem" in next) return;
    waiting = true;
    await device.write(tag, next.bytes);
    waiting = false;
  });
}
