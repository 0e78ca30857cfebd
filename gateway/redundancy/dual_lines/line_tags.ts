import type { Message } from "../../../messages/message.ts";
import type { Core } from "../../core/feature.ts";
import type { Device } from "../../core/scan/device.ts";
import type { Choice, Health } from "../../core/scan/line_choice.ts";
import { described } from "../../core/tags/tag.ts";
import { say } from "./messages.ts";

const up = (health: Health): boolean | undefined => health === "unknown" ? undefined : health !== "down";

const FIELDS: Record<string, { description: Message; valueOf(choice: Choice): boolean | undefined }> = {
  on_b: { description: say.tagOnB, valueOf: ({ inUse }) => inUse === "b" },
  a_up: { description: say.tagAUp, valueOf: ({ lines }) => up(lines.a.health) },
  b_up: { description: say.tagBUp, valueOf: ({ lines }) => up(lines.b.health) },
  latched: { description: say.tagLatched, valueOf: ({ latched }) => latched },
  pinned: { description: say.tagPinned, valueOf: ({ pinned }) => pinned },
};

/** The tags `system.lines.DEVICE.*` of each device that has two lines. */
export class LineTags {
  readonly #core: Pick<Core, "tags" | "clock">;
  /** In the order of {@link FIELDS}. */
  readonly #ids = new Map<string, number[]>();

  constructor(core: Pick<Core, "tags" | "clock">) {
    this.#core = core;
  }

  follow(devices: Device[]): void {
    const { tags, clock } = this.#core;
    const wanted = new Set(devices.map(({ config }) => config.name));
    for (const [name, ids] of this.#ids) {
      if (wanted.has(name)) continue;
      for (const id of ids) tags.remove(id);
      this.#ids.delete(name);
    }
    for (const device of devices) {
      this.#ids.getOrInsertComputed(
        device.config.name,
        (name) =>
          Object.entries(FIELDS).map(([field, { description }]) =>
            tags.add(
              { name: `system.lines.${name}.${field}`, device: "system", type: "bool", ...described(description) },
              clock.utc(),
            )
          ),
      );
      this.show(device);
    }
  }

  show({ config, pair }: Device): void {
    const { tags, clock } = this.#core;
    const ids = this.#ids.get(config.name);
    if (!ids || !pair) return;
    for (const [index, { valueOf }] of Object.values(FIELDS).entries()) {
      const value = valueOf(pair.choice);
      if (value === undefined) tags.setStale(ids[index]!, say.untried);
      else tags.set(ids[index]!, Number(value));
    }
    tags.commit(clock.utc());
  }

  close(): void {
    const { tags, clock } = this.#core;
    for (const id of [...this.#ids.values()].flat()) tags.setStale(id, say.stopped);
    tags.commit(clock.utc());
    this.#ids.clear();
  }
}
