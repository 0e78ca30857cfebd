import type { Failure, Port } from "../driver.ts";
import type { Exchange } from "./exchange.ts";
import { type Check, type Duplex, type Frame, FrameParser } from "./frames.ts";
import { noteFrame } from "./in_words.ts";
import type { PcccMessage } from "./pccc.ts";

/** A link layer, which carries one exchange at a time. It holds what full and half duplex have in common. */
export abstract class Transport<Delivery extends { exchange: Exchange } = { exchange: Exchange }> {
  protected readonly port: Port;
  protected readonly check: Check;
  protected readonly parser: FrameParser;
  /** The exchange in hand, and how far it has come. */
  protected delivery: Delivery | undefined;
  protected ackMs = 250;

  constructor(port: Port, { check, duplex }: { check: Check; duplex: Duplex }) {
    this.port = port;
    this.check = check;
    this.parser = new FrameParser({ check, duplex }, (frame) => {
      noteFrame(port, frame);
      this.take(frame);
    });
    port.onBytes((bytes) => this.receive(bytes));
  }

  abstract start(exchange: Exchange): void;

  /** Sends nothing more for the exchange in hand. */
  abandon(): void {
    this.delivery = undefined;
  }

  protected finish(result: PcccMessage | Failure): void {
    const exchange = this.delivery?.exchange;
    this.abandon();
    exchange?.finish(result);
  }

  /** Passes the port's bytes to the parser, and sets the timers that depend on them. */
  protected abstract receive(bytes: Uint8Array): void;

  protected abstract take(frame: Frame): void;
}
