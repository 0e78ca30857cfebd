import type { Message } from "../../../messages/message.ts";
import { formatDuration } from "../../base/units.ts";
import type { DeviceConfig } from "../devices/config.ts";
import type { Codec } from "../tags/codec.ts";
import type { Mapping } from "./block_image.ts";
import { say } from "./messages.ts";
import type { ScannedBlock } from "./scanned_blocks.ts";

/** Watches the tag that a running PLC keeps changing. It judges by reads, so a slow line cannot trip it. */
export class Watchdog {
  /** Why the device's values are not to be trusted. */
  frozen: Message | undefined;
  readonly #id: number;
  readonly #codec: Codec;
  readonly #withinMs: number;
  readonly #reason: Message;
  readonly #wasFrozen: () => boolean;
  #value: unknown;
  #isRead = false;
  #changedMs: number | undefined;

  /** `wasStopped` tells whether the PLC stood still when it was last watched, by this node or by the other. */
  constructor(
    { tags, watchdog }: DeviceConfig,
    { table, idOf, codecOf, wasStopped }: Mapping & { wasStopped(): boolean },
  ) {
    const tag = tags.find(({ name }) => name === watchdog!.tag)!;
    this.#id = idOf(tag);
    this.#codec = codecOf(tag);
    this.#withinMs = watchdog!.withinMs;
    this.#reason = say.watchdog({ tag: tag.name, time: formatDuration(this.#withinMs) });
    // A reason that came from a peer of the first release has no code.
    this.#wasFrozen = () => table.reason(this.#id)?.en === this.#reason.en || wasStopped();
  }

  /** Somebody else has been watching meanwhile. */
  forget(): void {
    this.#isRead = false;
    this.#changedMs = this.frozen = undefined;
  }

  /** Takes in a read of any of the device's blocks, and gives {@link frozen}. */
  see(
    { image }: ScannedBlock,
    { bytes, all, nowMs }: { bytes: Uint8Array; all: ScannedBlock[]; nowMs: number },
  ): Message | undefined {
    if (this.#changedMs === undefined) this.frozen = this.#wasFrozen() ? this.#reason : undefined;
    this.#changedMs ??= nowMs;
    const offset = image.offsetOf(this.#id);
    if (offset !== undefined) {
      const value = this.#codec.decode(bytes, offset);
      if (!this.#isRead || !Object.is(value, this.#value)) {
        // The first read shows no change, so it frees nothing.
        if (this.#isRead) this.frozen = undefined;
        [this.#value, this.#isRead, this.#changedMs] = [value, true, nowMs];
      }
    } else if (!all.some((block) => block.failing && block.image.offsetOf(this.#id) !== undefined)) {
      return this.frozen;
    }
    if (nowMs - this.#changedMs > this.#withinMs) this.frozen = this.#reason;
    return this.frozen;
  }
}
