import type { Merged } from "../../../data/replica.ts";
import type { Json } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { KeptValues } from "../../core/kept_values.ts";
import type { TagSource } from "../../core/sources.ts";
import type { RingView } from "../ring/api.ts";
import type { Parcel } from "../ring/parcels.ts";
import type { Ring } from "../ring/ring.ts";
import { timingOf } from "../ring/timing.ts";
import { type RingDeviceConfig, type RingValuesSite, ROUND_MS } from "./api.ts";
import { say } from "./messages.ts";
import { usualStaleAfterMs } from "./read_ring_values.ts";
import { RingDevice } from "./ring_device.ts";
import { SharedTags } from "./shared_tags.ts";
import { Sharer } from "./sharer.ts";
import { SilenceAlarms, silenceOf } from "./silence.ts";
import { checkedList, type TagList } from "./tag_list.ts";
import { parseMessage } from "./wire.ts";

/** Followed by a station's name: its list of tags, for the next run and for the other node of a pair. */
const KEY_PREFIX = "ring_tags/";
/** A station whose list keeps changing must not wear the disk out. */
const SAVE_MS = 2000;

interface Needs {
  ring: Pick<Ring, "carry" | "post" | "view">;
  alarms: Pick<AlarmsApi, "owner">;
}

/**
 * The values that the ring carries: this station's shared tags, and the devices whose driver is `ring`. A standby takes
 * their tags' names from what the other node saves, and their values as it does every tag's.
 */
export class RingValues implements Feature<RingValuesSite> {
  readonly source: TagSource<RingValuesSite>;
  readonly #core: Core;
  readonly #needs: Needs;
  readonly #shared: SharedTags;
  readonly #sharer: Sharer;
  readonly #lists: KeptValues;
  /** In the site file's order. */
  #devices = new Map<string, RingDevice>();
  #patienceMs = 0;
  /** As of the last round. */
  #ring: RingView | undefined;
  /** Set while this node leads. */
  #alarms: SilenceAlarms | undefined;
  #stopRounds: Cancel | undefined;
  #goneRevisions = 0;
  #savedMs = -Infinity;
  #hasWarned = false;
  #saving: Promise<void> | undefined;

  constructor(core: Core, needs: Needs) {
    this.#core = core;
    this.#needs = needs;
    const tags = this.#shared = new SharedTags(core);
    this.#sharer = new Sharer(core, { tags, post: (message, to) => needs.ring.post(message, to) });
    this.#lists = new KeptValues(core.journal, KEY_PREFIX);
    needs.ring.carry({
      carriage: () => ({ shares: tags.current()?.ids.length ?? 0, reads: this.#devices.size > 0 }),
      take: (parcel) => this.#take(parcel),
    });
    const revision = (): number =>
      this.#devices.values().reduce((sum, { tags }) => sum + tags.revision, this.#goneRevisions);
    this.source = {
      declared: false,
      get revision(): number {
        return revision();
      },
      release: (site) => Promise.resolve(this.#release(site)),
      acquire: (site) => Promise.resolve(this.#acquire(site)),
      stop: () => this.#stop(),
      names: () => this.#devices.keys(),
      device: (name) => this.#devices.get(name),
      views: () => this.#devices.values().map((device) => device.view()),
    };
  }

  restore(): Promise<void> {
    return this.#lists.restore();
  }

  activate({ ring }: RingValuesSite): void {
    const { clock } = this.#core;
    const { lostMs = 0, settleMs = 0 } = ring ? timingOf(ring) : {};
    this.#patienceMs = lostMs + settleMs;
    this.#alarms ??= new SilenceAlarms(clock, this.#needs.alarms.owner("ring_values"));
    for (const device of this.#devices.values()) {
      device.activate(Math.min(device.config.staleAfterMs, usualStaleAfterMs(ring!)));
    }
    this.#stopRounds?.();
    this.#stopRounds = this.#devices.size > 0 ? every(clock, ROUND_MS, () => this.#round()) : undefined;
    this.#judge();
    this.#save();
  }

  async deactivate(): Promise<void> {
    if (!this.#alarms) return;
    this.#stopRounds?.();
    this.#stopRounds = this.#alarms = this.#ring = undefined;
    this.#sharer.stop();
    for (const device of this.#devices.values()) device.deactivate();
    this.#save();
    await this.#saving;
  }

  merged(merged: Merged): void {
    this.#lists.merged(merged);
    if (this.#alarms) return;
    for (const device of this.#devices.values()) this.#load(device);
  }

  close(): Promise<void> {
    return this.deactivate();
  }

  #stop(): void {
    const { clock, tags: table } = this.#core;
    for (const id of this.#devices.values().flatMap((device) => device.tagIds())) table.setStale(id, say.stopped);
    table.commit(clock.utc());
  }

  #release({ ringDevices = [] }: RingValuesSite): void {
    for (const [name, { config, tags }] of this.#devices) {
      if (ringDevices.some((next) => next.name === name && next.station === config.station)) continue;
      tags.declare(undefined);
      this.#goneRevisions += tags.revision;
      this.#devices.delete(name);
    }
  }

  /** The choice of shared tags changes with the devices, so that no tag of a new one is shared on meanwhile. */
  #acquire({ ringDevices = [], ringShare: patterns = [] }: RingValuesSite): void {
    this.#devices = new Map(ringDevices.map((config) => {
      const device = this.#devices.get(config.name) ?? this.#newDevice(config);
      device.configure(config);
      return [config.name, device];
    }));
    this.#shared.choose({ patterns, except: new Set(this.#devices.keys()) });
  }

  #newDevice(config: RingDeviceConfig): RingDevice {
    const device = new RingDevice(config, {
      core: this.#core,
      silence: () => silenceOf(config.station, this.#ring),
      ask: (message) =>
        this.#needs.ring.post(message, [{ station: config.station, stampMs: this.#core.freezes.elapsedMs() }]),
    });
    this.#load(device);
    return device;
  }

  #load({ config, tags }: RingDevice): void {
    const saved = this.#lists.all[KEY_PREFIX + config.station] as TagList | undefined;
    const list = saved?.id === tags.list?.id ? undefined : checkedList(saved);
    if (list) tags.declare(list);
  }

  #take(parcel: Parcel): void {
    const message = parseMessage(parcel.message);
    if (!message || !this.#alarms) return;
    if (message.kind === "ask") return this.#sharer.take({ ...parcel, message });
    this.#devices.values().find(({ config }) => config.station === parcel.station)?.take({ ...parcel, message });
  }

  #round(): void {
    this.#ring = this.#needs.ring.view();
    for (const device of this.#devices.values()) device.tick();
    this.#judge();
    if (!this.#saving && this.#core.clock.now() - this.#savedMs >= SAVE_MS) this.#save();
  }

  #judge(): void {
    this.#alarms!.check(this.#devices.values(), { ring: this.#ring, patienceMs: this.#patienceMs });
  }

  /** Stores the lists that differ from the saved ones, and deletes those of stations that are no longer read. */
  #save(): void {
    const { clock, log } = this.#core;
    const lists = new Map(this.#devices.values().map(({ config, tags }) => [KEY_PREFIX + config.station, tags.list]));
    const keys = [...new Set([...lists.keys(), ...Object.keys(this.#lists.all)])]
      .filter((key) => lists.get(key)?.id !== (this.#lists.all[key] as TagList | undefined)?.id);
    if (keys.length === 0) return;
    this.#savedMs = clock.now();
    this.#saving = this.#lists.putLatest(Object.fromEntries(keys.map((key) => [key, lists.get(key) as Json])))
      .catch((error) => {
        // So that a later round tries again.
        for (const key of keys) this.#lists.note(key, undefined);
        if (!this.#hasWarned) log.warn(say.unsaved({ cause: messageOf(error) }));
        this.#hasWarned = true;
      }).finally(() => this.#saving = undefined);
  }
}
