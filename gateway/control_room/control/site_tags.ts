import type { Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { parseNumber } from "../../base/units.ts";
import { hasDriver } from "../../core/devices/fields.ts";
import type { SectionContext } from "../../core/section.ts";
import type { CoreSite } from "../../core/site.ts";
import { codecsOf, encodeWrite } from "../../core/tags/codec.ts";
import { checkValue, valueIn } from "../../core/tags/given_value.ts";
import type { TagInfo, Value } from "../../core/tags/tag.ts";
import type { TagConfig } from "../../core/tags/tag_config.ts";
import { quoted } from "../../formats/config/fields.ts";
import type { PairSite } from "../../redundancy/pair/api.ts";
import { RING_DRIVER } from "../../redundancy/ring_values/api.ts";
import type { DerivedSite } from "../derived/config.ts";
import { MAX_SUGGESTIONS, tagAdvice } from "../derived/tag_advice.ts";
import { say } from "./messages.ts";

/** Of an alarm's actions, a horn has a tag. */
type Horns = { alarmActions?: { name: string; target: { type: string; tag?: string } }[] };

export type ControlContext = SectionContext<CoreSite & DerivedSite & Horns & PairSite>;

/** The tags of a site that is being read, as links and schedules may use them. */
export class SiteTags {
  readonly #context: ControlContext;
  readonly #known: Map<string, TagInfo>;
  /** The devices whose tags are known only once the gateway runs, and whether those may be writable. */
  readonly #unchecked: Map<string, boolean>;
  /** The places that a part of the gateway keeps writing, and its name. */
  readonly #writers = new Map<string, Message>();
  #writable: Map<string, TagInfo[]> | undefined;
  #suggestions = 0;

  constructor(context: ControlContext) {
    const { site: { devices, alarmActions = [], pair }, unpolled, polled } = this.#context = context;
    const sound = new Set(devices.filter(({ fault }) => !fault).map(({ name }) => name));
    this.#unchecked = new Map([
      ["system", false],
      ...polled.items.filter(({ key }) => !sound.has(key)).map(({ key }) => [key, true] as const),
      ...unpolled.map((item) => [item.key, !hasDriver(item, RING_DRIVER)] as const),
    ]);
    this.#known = new Map(
      context.tags().filter(({ device }) => !this.#unchecked.has(device)).map((tag) => [tag.name, tag]),
    );
    for (const { name, heartbeat } of devices) {
      if (heartbeat) this.claim(heartbeat.tag, say.theHeartbeat({ device: name }));
    }
    for (const { name, target } of alarmActions) {
      if (target.tag) this.claim(target.tag, say.theAction({ name }));
    }
    if (pair?.witness) this.claim(pair.witness.tag, say.theWitness);
  }

  /** Nothing for one that is known only once the gateway runs. */
  get(name: string): TagInfo | undefined {
    return this.#known.get(name);
  }

  /** Why a tag cannot be read. */
  sourceProblem(name: string): Message | undefined {
    if (
      this.#known.has(name) || this.#isSpoilt(name) || (name.includes(".") && this.#unchecked.has(name.split(".")[0]!))
    ) return undefined;
    const names = this.#suggestions++ < MAX_SUGGESTIONS ? [...this.#known.keys()] : [];
    return say.noTag({ tag: quoted(name), advice: tagAdvice(name, names) });
  }

  /** Why a tag cannot be written. */
  targetProblem(name: string): Message | undefined {
    const [tag, writer] = [this.#known.get(name), this.#writers.get(this.#placeOf(name))];
    if (writer) return say.writtenAlready({ tag: name, writer });
    if (this.#isSpoilt(name)) return undefined;
    if (!tag) {
      return this.sourceProblem(name) ??
        (this.#unchecked.get(name.split(".")[0]!) ? undefined : say.readOnly({ tag: name }));
    }
    return tag.writable ? undefined : (tag.device === "derived" ? say.notMemory : say.notWritable)({ tag: name });
  }

  /** A tag that is missing because of a mistake of its own is not a second one. */
  #isSpoilt(name: string): boolean {
    const [device = "", own] = name.split(/\.(.*)/);
    const { root } = this.#context;
    const item = (device === "derived" ? root.get(device) : root.get("devices")?.get(device)?.get("tags"))?.get(
      own ?? "",
    );
    return !this.#known.has(name) && item !== undefined &&
      root.source.problems.some(({ severity }) => severity === "error");
  }

  /** From now on nothing else may write it. */
  claim(name: string, writer: Message): void {
    this.#writers.set(this.#placeOf(name), writer);
  }

  /** The other writable tags at the same address. */
  twinsOf(name: string): string[] {
    this.#writable ??= Map.groupBy(
      this.#known.values().filter(({ writable }) => writable),
      ({ name }) => this.#placeOf(name),
    );
    return this.#writable.get(this.#placeOf(name))?.map((tag) => tag.name).filter((other) => other !== name) ?? [];
  }

  /** The same for two names of one address. */
  #placeOf(name: string): string {
    const { device, point, signal } = this.#known.get(name) as TagConfig | undefined ?? {};
    return point ? JSON.stringify([device, point.area, point.offset, point.bit, signal?.bits]) : name;
  }

  /** What a text stands for, if the tag can be given that. */
  valueFor(name: string, text: string): { value: Value } | Problem {
    const tag = this.#known.get(name);
    if (!tag) return { value: /^(true|false)$/i.test(text) ? /^t/i.test(text) : parseNumber(text) ?? text };
    const value = valueIn(text, tag);
    const limits = this.#context.site.devices.find(({ name }) => name === tag.device)?.limits;
    const polled = tag as TagConfig;
    // What such a tag can hold is known only when its power of ten has been read.
    if (!limits || polled.signal?.scaleFrom) return checkValue(value, tag);
    const encoded = encodeWrite(value, { tag: polled, codec: codecsOf(limits)(polled) });
    return "problem" in encoded ? encoded : { value: encoded.value };
  }
}
