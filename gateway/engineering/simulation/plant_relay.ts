import type { RelayConfig, Signal } from "../../control_room/relays/config.ts";
import type { PlantTag } from "./plant_tag.ts";
import { seededRandom } from "./random.ts";

/** What can be wrong with a simulated relay. A `live` coil carries current with no drive. */
interface RelayFaults {
  fuse?: "blown";
  coil?: "open" | "live";
  contact?: "open" | "welded";
}

/** A relay and its fuse, shown through whichever tags watch them. It starts healthy and off. */
export class PlantRelay {
  /** The tags that it moves. */
  readonly tags: PlantTag[];
  readonly #config: RelayConfig;
  readonly #tagOf: (name: string) => PlantTag | undefined;
  readonly #cycle: { periodMs: number; phase: number };
  #faults: RelayFaults = {};
  #driven = false;
  #closed = false;

  constructor(config: RelayConfig, tagOf: (name: string) => PlantTag | undefined) {
    this.#config = config;
    this.#tagOf = tagOf;
    const names = [...Object.values(config.signals).map(({ tag }) => tag), config.count ?? ""];
    this.tags = names.flatMap((name) => tagOf(name) ?? []);
    const random = seededRandom(config.id);
    this.#cycle = { periodMs: 8000 * 75 ** random(), phase: random() };
    this.#show("replaced", false);
    this.drive(false);
  }

  /** Switches it. Coil, contact and counter follow, as far as its faults let them. */
  drive(on: boolean): void {
    const { fuse, coil, contact } = this.#faults;
    const energised = coil ? coil === "live" : on;
    const closed = contact ? contact === "welded" : energised;
    if (closed && !this.#closed) this.operate(1);
    [this.#driven, this.#closed] = [on, closed];
    this.#show("drive", on);
    this.#show("coil", energised);
    this.#show("contact", closed);
    this.#show("fuse", !fuse);
  }

  /** Adds operations to its counter, if it has one. */
  operate(times: number): void {
    const counter = this.#tagOf(this.#config.count ?? "");
    if (!counter || !("range" in counter.codec)) return;
    counter.set((Number(counter.get()) + times) % (counter.codec.range()[1] + 1));
  }

  inject(faults: RelayFaults): void {
    this.#faults = { ...this.#faults, ...faults };
    this.drive(this.#driven);
  }

  /** Ends every fault. */
  heal(): void {
    this.#faults = {};
    this.drive(this.#driven);
  }

  /** Someone changes it at the cabinet. The fuse stays as it is. */
  replace(): void {
    this.inject({ coil: undefined, contact: undefined });
    this.#show("replaced", true);
  }

  /** Follows a drive that a host may write, and else a cycle of its own of 8 s to 10 min. */
  move(utcMs: number): void {
    const { drive } = this.#config.signals;
    const tag = drive && this.#tagOf(drive.tag);
    const { periodMs, phase } = this.#cycle;
    this.drive(tag?.config.writable ? tag.get() !== (drive!.inverted ?? false) : (utcMs / periodMs + phase) % 1 < 0.4);
  }

  #show(signal: Signal, level: boolean): void {
    const binding = this.#config.signals[signal];
    if (binding) this.#tagOf(binding.tag)?.set(level !== (binding.inverted ?? false));
  }
}
