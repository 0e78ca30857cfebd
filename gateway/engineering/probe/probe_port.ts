import { MessageError } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { type Clock, sleep } from "../../base/clock.ts";
import type { Channel, OpenChannel } from "../../core/line/channel.ts";
import { echoFailure } from "../../core/line/hints.ts";
import type { LineConfig } from "../../core/line/line_url.ts";
import { OpenPort, type PortEnding } from "../../core/line/open_port.ts";
import type { Traffic } from "../../core/line/traffic.ts";
import type { Connection } from "../../os/contract/connection.ts";
import type { Candidate } from "./candidates.ts";
import { say } from "./messages.ts";

/** What came back from one question: a device's answer, the question itself, other bytes, or nothing. */
type Response = "answer" | "echo" | "bytes" | "silence";

interface Setup {
  clock: Clock;
  open: OpenChannel;
  traffic: Traffic;
  timeoutMs: number;
}

/** A short read and its answer. */
const PROBE_CHARS = 50;
/** The silence that ends a frame for any device, and for a USB adapter. */
const QUIET_MS = 20;
const QUIET_CHARS = 4;

/** A line that is open at one setting, on which any driver can ask its harmless question. */
export class ProbePort {
  readonly line: LineConfig;
  /** Bytes that came, the echo among them. */
  heardBytes = 0;
  readonly #setup: Setup;
  readonly #channel: Channel;
  #connection = Promise.withResolvers<Connection | Message>();
  #port: OpenPort | undefined;

  constructor(line: LineConfig, setup: Setup) {
    this.line = line;
    this.#setup = setup;
    this.#channel = setup.open(line, {
      opened: (connection) => this.#connection.resolve(connection),
      bytes: (bytes) => {
        this.heardBytes += bytes.length;
        this.#port?.receive(bytes);
      },
      lost: (reason) => {
        this.#connection = Promise.withResolvers();
        this.#port?.close(reason);
      },
      unavailable: (reason) => this.#connection.resolve(reason),
    });
  }

  /** Sends nothing for a while. Throws if the line cannot be opened. */
  async listen(ms: number): Promise<void> {
    await this.#connected();
    await sleep(this.#setup.clock, ms);
  }

  /** Each question gets a new link, since a link holds the check type and the duplex. */
  async ask({ driver, options }: Candidate): Promise<Response> {
    const { clock, traffic, timeoutMs } = this.#setup;
    const { line } = this;
    const port = this.#port = new OpenPort(await this.#connected(), { line, clock, traffic });
    const before = { heard: this.heardBytes, sent: traffic.counters.sentBytes };
    const { failure, sent } = await new Promise<PortEnding>((end) =>
      port.run({
        station: { driver, options, timeoutMs },
        writes: false,
        chars: PROBE_CHARS,
        run: (link, request) => link.probe(options, request),
        end() {},
      }, end)
    );
    port.close(say.over);
    if (this.heardBytes > before.heard) await this.#awaitQuiet();
    if (sent && (!failure || failure.kind === "refused")) return "answer";
    if (failure?.reason.code === echoFailure(line).reason.code) return "echo";
    const echoed = line.echo ? traffic.counters.sentBytes - before.sent : 0;
    return this.heardBytes - before.heard > echoed ? "bytes" : "silence";
  }

  close(): void {
    this.#channel.close();
  }

  async #connected(): Promise<Connection> {
    const connection = await this.#connection.promise;
    if ("code" in connection) throw new MessageError(connection);
    return connection;
  }

  async #awaitQuiet(): Promise<void> {
    const { clock, timeoutMs } = this.#setup;
    const endMs = clock.now() + timeoutMs + PROBE_CHARS * this.line.charMs;
    for (let heard = -1; heard !== this.heardBytes && clock.now() < endMs;) {
      heard = this.heardBytes;
      await this.listen(QUIET_MS + QUIET_CHARS * this.line.charMs);
    }
  }
}
