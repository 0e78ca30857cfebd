import type { Block, Memory, Point } from "./driver.ts";

/** A simulated device's memory. Every area exists and holds zeroes, but for the holes that are made in it. */
export class DeviceMemory implements Memory {
  /** Told of each write by a host. */
  onWrite: ((block: Block, bytes: Uint8Array) => void) | undefined;
  readonly #areas = new Map<string, Uint8Array>();
  #holes: Block[] = [];

  read(block: Block): Uint8Array | undefined {
    return this.#inHole(block) ? undefined : this.view(block).slice();
  }

  write({ area, offset }: Pick<Point, "area" | "offset">, bytes: Uint8Array): boolean {
    const block = { area, offset, length: bytes.length };
    if (this.#inHole(block)) return false;
    this.view(block).set(bytes);
    this.onWrite?.(block, bytes);
    return true;
  }

  /** The bytes themselves, for the device's own program to change. Valid until the next call. */
  view({ area, offset, length }: Block): Uint8Array {
    let bytes = this.#areas.get(area) ?? new Uint8Array(0);
    if (bytes.length < offset + length) {
      const grown = new Uint8Array(Math.max(offset + length, bytes.length * 2));
      grown.set(bytes);
      this.#areas.set(area, bytes = grown);
    }
    return bytes.subarray(offset, offset + length);
  }

  /** Makes these the only ranges that the device lacks. */
  setHoles(holes: Block[]): void {
    this.#holes = holes;
  }

  #inHole({ area, offset, length }: Block): boolean {
    return this.#holes.some((hole) =>
      hole.area === area && hole.offset < offset + length && offset < hole.offset + hole.length
    );
  }
}
