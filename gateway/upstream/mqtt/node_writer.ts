/** Makes an edge node's births, data and deaths. Its methods are called one at a time, since each takes the next seq. */
import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import { BAD } from "../../../data/quality.ts";
import type { SampleColumns } from "../../../data/store.ts";
import {
  ALARM_PREFIX,
  ALARMS,
  BD_SEQ,
  COMMAND_PREFIX,
  ORDER,
  OUTCOME,
  REBIRTH,
  REPLAY,
  REPLAYED,
  STATUS,
} from "../../formats/sparkplug/names.ts";
import { encodePayload, type Metric, TYPES } from "../../formats/sparkplug/payload.ts";
import { formatTopic, type Topic } from "../../formats/sparkplug/topics.ts";
import { isChosen } from "./config.ts";
import type { Connection } from "./connection.ts";
import { BATCH_SAMPLES } from "./live_queue.ts";
import { alarmMessages, byDevice, type SessionOptions, statusOf } from "./session.ts";
import { Catalogue, describingProperties, qualityProperties, suits } from "./sparkplug_catalogue.ts";

export class NodeWriter {
  catalogue: Catalogue = new Catalogue();
  births = 0;
  readonly #connection: Connection;
  readonly #options: SessionOptions & { bdSeq: number };
  /** The devices that are born, each with the last batch of live samples that is older than its birth. */
  readonly #born = new Map<string, number>();
  #seq = 0;

  constructor(connection: Connection, options: SessionOptions & { bdSeq: number }) {
    this.#connection = connection;
    this.#options = options;
  }

  async birth(): Promise<void> {
    const { core: { clock, tags }, alarms, config, bdSeq } = this.#options;
    this.catalogue = await Catalogue.of(tags, (name) => isChosen(name, config));
    this.#born.clear();
    this.#seq = 0;
    this.births++;
    const timeMs = Math.floor(clock.utc());
    const [first, ...rest] = alarmMessages(alarms, { ids: alarms.ids(), all: true });
    await this.#publish("NBIRTH", {
      metrics: [
        { name: BD_SEQ, timeMs, datatype: TYPES.Int64, value: bdSeq },
        { name: REBIRTH, timeMs, datatype: TYPES.Boolean, value: false },
        this.#json(STATUS, statusOf(this.#options)),
        this.#json(ALARMS, first),
        this.#json(ORDER, undefined),
        this.#json(OUTCOME, undefined),
        this.#json(REPLAY, undefined),
        this.#json(REPLAYED, undefined),
        ...this.#alarmBits([...this.catalogue.alarmIds]),
      ],
    });
    await this.followDevices({ deaths: false });
    for (const message of rest) await this.tell(ALARMS, message);
  }

  /** Sends the birth of each device that has come up and, with `deaths`, the death of each that is down. */
  async followDevices({ deaths }: { deaths: boolean }): Promise<void> {
    const { devices } = this.#options.core.devices;
    for (const device of new Set([...this.catalogue.byDevice.keys(), ...devices.keys()])) {
      if (this.#isUp(device) && !this.#born.has(device)) await this.#deviceBirth(device);
      else if (deaths && !this.#isUp(device) && this.#born.delete(device)) {
        await this.#publish("DDEATH", { device, metrics: [] });
      }
    }
  }

  /** Gives whether a device that is down was born for its backlog. */
  async samples(samples: SampleColumns, serial: number | undefined): Promise<boolean> {
    let isRevived = false;
    for (const [device, indexes] of byDevice(samples)) {
      if (!this.catalogue.byDevice.has(device)) continue;
      if (!this.#born.has(device)) {
        // A host takes no data of a dead device. Its death has said all that a sample which is not good would.
        if (!this.#isUp(device) && serial !== undefined && indexes.every((i) => samples.qualities[i])) continue;
        isRevived ||= !this.#isUp(device);
        await this.#deviceBirth(device);
      }
      const historical = (serial ?? 0) <= this.#born.get(device)!;
      if (!historical) indexes.sort((a, b) => samples.timesMs[a]! - samples.timesMs[b]!);
      const metrics = indexes.flatMap((index) => this.#sampleMetric(samples, { index, historical }) ?? []);
      if (metrics.length > 0) await this.#publish("DDATA", { device, metrics });
    }
    return isRevived;
  }

  /** Sets one of the node's JSON metrics. */
  tell(name: string, message: object): Promise<void> {
    return this.#publish("NDATA", { metrics: [this.#json(name, message)] });
  }

  async alarms(ids: string[]): Promise<void> {
    for (const message of alarmMessages(this.#options.alarms, { ids, all: false })) {
      const known = message.alarms.map(({ id }) => id).filter((id) => this.catalogue.alarmIds.has(id));
      await this.#publish("NDATA", { metrics: [this.#json(ALARMS, message), ...this.#alarmBits(known)] });
    }
  }

  /** The gateway's own tags belong to devices that are always up. */
  #isUp(device: string): boolean {
    return (this.#options.core.devices.devices.get(device)?.state ?? "up") === "up";
  }

  /** The values are taken in one go, and encoded in slices. */
  async #deviceBirth(device: string): Promise<void> {
    const { core: { clock, tags, devices }, config: { allow }, cut } = this.#options;
    const entries = this.catalogue.byDevice.get(device) ?? [];
    tags.catchUp();
    const timeMs = Math.floor(clock.utc());
    const states = entries.map(({ id }) => tags.info(id) ? [tags.value(id), tags.quality(id)] as const : undefined);
    this.#born.set(device, cut());
    const parts: Uint8Array[] = [];
    for (let at = 0; at < entries.length; at += BATCH_SAMPLES / 2) {
      const metrics = entries.slice(at, at + BATCH_SAMPLES / 2).map(({ id, info, alias, datatype }, index): Metric => {
        const [value, quality] = states[at + index] ?? [null, BAD];
        const described = describingProperties(info, { mayWrite: allow.includes("write") });
        const properties = { ...described, ...qualityProperties(quality, tags.reason(id)) };
        return { name: info.name.slice(device.length + 1), alias, timeMs, datatype, value, properties };
      });
      parts.push(encodePayload({ metrics }));
      await setImmediate();
    }
    const commands = Object.keys(allow.includes("command") ? devices.devices.get(device)?.commands ?? {} : {});
    const metrics = commands.map((name) => (
      { name: COMMAND_PREFIX + name, timeMs, datatype: TYPES.Boolean, value: false, transient: true }
    ));
    await this.#publish("DBIRTH", { device, parts, metrics });
  }

  /** The type goes with each value, since some hosts' decoders lose the value without it. */
  #sampleMetric(
    { tags, timesMs, values, qualities }: SampleColumns,
    { index, historical }: { index: number; historical: boolean },
  ): Metric | undefined {
    const [entry, value, quality] = [this.catalogue.byName.get(tags[index]!), values[index], qualities[index]!];
    if (!entry || !suits(entry, value)) return undefined;
    const properties = qualityProperties(quality, historical ? undefined : this.#options.core.tags.reason(entry.id));
    return { alias: entry.alias, timeMs: timesMs[index], datatype: entry.datatype, historical, value, properties };
  }

  #alarmBits(ids: string[]): Metric[] {
    const { core: { clock }, alarms } = this.#options;
    const timeMs = Math.floor(clock.utc());
    return ids.map((id) => (
      { name: ALARM_PREFIX + id, timeMs, datatype: TYPES.Boolean, value: alarms.get(id)?.active ?? false }
    ));
  }

  #json(name: string, message: object | undefined): Metric {
    const timeMs = Math.floor(this.#options.core.clock.utc());
    return { name, timeMs, datatype: TYPES.String, transient: true, value: message ? JSON.stringify(message) : "" };
  }

  /** `parts` are metrics that are encoded already. */
  #publish(
    kind: Topic["kind"],
    { device, metrics, parts = [] }: { device?: string; metrics: Metric[]; parts?: Uint8Array[] },
  ): Promise<void> {
    const { core: { clock }, config: { group, node } } = this.#options;
    const last = encodePayload({ timeMs: Math.floor(clock.utc()), seq: this.#seq, metrics });
    this.#seq = (this.#seq + 1) % 256;
    const payload = parts.length > 0 ? Buffer.concat([...parts, last]) : last;
    return this.#connection.publish({ topic: formatTopic({ group, kind, node, device }), payload, qos: 0 });
  }
}
