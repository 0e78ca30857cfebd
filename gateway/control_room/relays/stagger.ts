import type { Cancel } from "../../../drivers/driver.ts";
import { COUNTS } from "../../../drivers/relay_board/addresses.ts";
import type { Core } from "../../core/feature.ts";
import type { Device } from "../../core/scan/device.ts";
import type { BoardConfig } from "./config.ts";

/**
 * Spreads the reads of the boards' counts over their period. Boards start together, so their counts would otherwise
 * always be read back to back, and no fault be seen meanwhile: for 1.3 s with 32 boards at 19,200 baud.
 */
export function staggerCounts({ clock, devices }: Core, boards: readonly BoardConfig[]): Cancel {
  const running = boards.flatMap(({ name, native }) => native && devices.devices.get(name) || []);
  const shares = new Map(
    Map.groupBy(running, ({ config }) => config.line.bus).values()
      .flatMap((members) => members.map((device, index) => [device, index / members.length] as const)),
  );
  const stagger = (device: Device): void => {
    const share = shares.get(device);
    if (share === undefined || device.state !== "up") return;
    const nowMs = clock.now();
    for (const poll of device.lines.flatMap((deviceLine) => deviceLine.polls())) {
      if (poll.block?.planned.block.area !== COUNTS.area || poll.periodMs === 0) continue;
      const lastBeatMs = (Math.floor(nowMs / poll.periodMs - share) + share) * poll.periodMs;
      // A read that is waiting goes ahead, and moves the beat on itself.
      if (poll.dueMs <= nowMs) poll.beatMs = lastBeatMs;
      else poll.dueMs = poll.beatMs = lastBeatMs + poll.periodMs;
    }
  };
  running.forEach(stagger);
  return devices.subscribe(stagger);
}
