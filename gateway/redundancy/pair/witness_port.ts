import type { Message } from "../../../messages/message.ts";
import type { Clock } from "../../base/clock.ts";
import type { DeviceConfig, PluginFile } from "../../core/devices/config.ts";
import { linesOf } from "../../core/devices/lines_of.ts";
import { loadDrivers } from "../../core/devices/plugins.ts";
import { Bus } from "../../core/line/bus.ts";
import type { OpenChannel } from "../../core/line/channel.ts";
import { type Ending, type Job, type Station, unsent } from "../../core/line/job.ts";
import { spanOf } from "../../core/tags/layout.ts";
import { NumberCodec } from "../../core/tags/number_codec.ts";
import type { TagConfig } from "../../core/tags/tag_config.ts";
import { say } from "./messages.ts";

/** Reads and writes the witness word, on connections of its own so that it waits for no scan. */
export class WitnessPort {
  /** Why the last read failed. */
  trouble: Message = say.witnessNotRead;
  /** Why the device refused the last write. */
  refusal: Message | undefined;
  readonly #options: { clock: Clock; open: OpenChannel; timeoutMs: number };
  #buses: Bus[] = [];
  #word: { station: Station; tag: TagConfig; codec: NumberCodec; start: number; end: number } | undefined;

  constructor(options: { clock: Clock; open: OpenChannel; timeoutMs: number }) {
    this.#options = options;
  }

  async use({ device, plugins }: { device: DeviceConfig; plugins: PluginFile[] }): Promise<void> {
    const driver = (await loadDrivers(plugins)).drivers.get(device.driver)!;
    const [tag, station] = [device.tags[0]!, {
      driver,
      options: driver.parseOptions(device.options),
      timeoutMs: this.#options.timeoutMs,
    }];
    const limits = device.limits[tag.point.area]!;
    this.close();
    this.#word = { station, tag, codec: new NumberCodec(tag, limits), ...spanOf(tag, limits) };
    this.#buses = linesOf(device).filter(({ kind }) => kind === "tcp").map((line) => new Bus(line, this.#options));
  }

  /** The word, or nothing. After a failure the next request takes the device's other line. */
  async read(): Promise<number | undefined> {
    if (!this.#word) return undefined;
    const { station, tag, codec, start, end } = this.#word;
    const [block, into] = [{ area: tag.point.area, offset: start, length: end - start }, new Uint8Array(end - start)];
    const { failure } = await this.#ask({
      writes: false,
      run: (link, request) => link.read(station.options, { ...request, block, into }),
    });
    if (!failure) return codec.decode(into, tag.point.offset - start);
    this.trouble = failure.reason;
    this.#buses.reverse();
  }

  /** Whether the device confirmed it. */
  async write({ value, notAfterMs }: { value: number; notAfterMs: number }): Promise<boolean> {
    const { station, tag: { point }, codec } = this.#word!;
    const bytes = codec.encode(value) as Uint8Array;
    const { failure } = await this.#ask({
      writes: true,
      run: (link, request) => link.write(station.options, { ...request, point, bytes }),
      veto: () => this.#options.clock.now() > notAfterMs ? say.witnessLate : undefined,
    });
    this.refusal = failure?.kind === "refused" ? failure.reason : undefined;
    return !failure;
  }

  close(): void {
    for (const bus of this.#buses.splice(0)) void bus.close(0);
  }

  #ask(job: Pick<Job, "writes" | "run" | "veto">): Promise<Ending> {
    const [bus] = this.#buses;
    if (!bus?.open) return Promise.resolve(unsent(bus?.reason ?? say.witnessUnconnected));
    return new Promise((end) =>
      bus.submit({ ...job, station: this.#word!.station, chars: 0, end }, this.#options.timeoutMs)
    );
  }
}
