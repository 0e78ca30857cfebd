import type { Cancel, Wire } from "../driver.ts";
import { STS } from "./codes.ts";
import { MAX_RETRIES } from "./exchange.ts";
import { type Check, encodeMessage, type Frame, FrameParser } from "./frames.ts";
import { messageInWords, sendControl } from "./in_words.ts";
import { decodeBody, encodeBody, identityOf, isReply, type PcccMessage, replyTo } from "./pccc.ts";
import { type Controller, execute } from "./simulated_controller.ts";

/** A MicroLogix's default. */
const ACK_TIMEOUT_MS = 1000;
/** The silence after which a half-received frame is dropped. */
const SILENCE_MS = 500;
const MAX_QUEUED_REPLIES = 4;

/** The controllers that have power now. */
type Controllers = () => readonly Controller[];

interface Setup {
  wire: Wire;
  controllers: Controllers;
  check: Check;
  detectsDuplicates: boolean;
}

/** Plays the controllers of one line, with the factory's link settings. */
export function simulateDf1(wire: Wire, controllers: Controllers): void {
  simulateWith(wire, { controllers, detectsDuplicates: true });
}

/** Plays the controllers of one line, whose duplicate detection may be off. */
export function simulateWith(wire: Wire, setup: Pick<Setup, "controllers" | "detectsDuplicates">): void {
  let line: { settings: string; parser: FrameParser; end: PointToPoint | Slaves } | undefined;
  let cancelSilence: Cancel | undefined;
  wire.onBytes((bytes) => {
    cancelSilence?.();
    const options = setup.controllers()[0]?.options;
    const settings = options && `${options.duplex} ${options.check}`;
    if (line?.settings !== settings) {
      line?.end.reset();
      line = undefined;
    }
    if (!options || !settings) return;
    if (!line) {
      const end = new (options.duplex === "full" ? PointToPoint : Slaves)({ ...setup, wire, check: options.check });
      line = { settings, end, parser: new FrameParser(options, (frame) => end.take(frame)) };
    }
    const { parser } = line;
    parser.push(bytes);
    if (parser.pendingBytes > 0) cancelSilence = wire.after(SILENCE_MS, () => parser.flush());
  });
}

function sendMessage(message: PcccMessage, { wire, check }: Setup): number {
  const frame = encodeMessage(encodeBody(message), { check });
  wire.send(frame, () => messageInWords(message));
  return frame.length;
}

/** A controller's end of a full-duplex link or, with several controllers, a bridge's. */
class PointToPoint {
  readonly #setup: Setup;
  /** The first has been sent and awaits its ACK. */
  #replies: PcccMessage[] = [];
  #naks = 0;
  #enqs = 0;
  #lastResponse: "ack" | "nak" = "nak";
  #lastIdentity: number | undefined;
  #cancelWait: Cancel | undefined;

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  reset(): void {
    this.#cancelWait?.();
    this.#replies = [];
  }

  take(frame: Frame): void {
    if (this.#setup.controllers().length === 0) return this.reset();
    if (frame.kind === "message") this.#takeMessage(decodeBody(frame.body));
    else if (frame.kind === "enq") this.#respond(this.#lastResponse);
    else if (frame.kind === "damaged") this.#respond("nak");
    else if (frame.kind === "noise") this.#lastResponse = "nak";
    else if (frame.kind === "nak" && ++this.#naks <= MAX_RETRIES) this.#transmit();
    else this.#nextReply();
  }

  #takeMessage(message: PcccMessage): void {
    if (this.#setup.detectsDuplicates && identityOf(message) === this.#lastIdentity) return this.#respond("ack");
    if (this.#replies.length >= MAX_QUEUED_REPLIES) return this.#respond("nak");
    this.#lastIdentity = identityOf(message);
    this.#respond("ack");
    if (isReply(message)) return;
    const controllers = this.#setup.controllers();
    // Point-to-point hosts often leave DST at 0. Other numbers get a bridge's answer, so that a dead node stays dead.
    const controller = controllers.find(({ options }) => options.station === message.dst) ??
      (controllers.length === 1 && message.dst === 0 ? controllers[0] : undefined);
    const reply = controller ? execute(message, controller) : replyTo(message, { sts: STS.undelivered });
    if (this.#replies.push(reply) === 1) this.#startReply();
  }

  #respond(response: "ack" | "nak"): void {
    this.#lastResponse = response;
    sendControl(this.#setup.wire, response);
  }

  #nextReply(): void {
    this.#cancelWait?.();
    this.#replies.shift();
    this.#startReply();
  }

  #startReply(): void {
    this.#naks = this.#enqs = 0;
    this.#transmit();
  }

  #transmit(): void {
    const reply = this.#replies[0];
    if (reply) this.#awaitAck(sendMessage(reply, this.#setup));
  }

  #awaitAck(sentChars: number): void {
    const { wire, controllers } = this.#setup;
    this.#cancelWait?.();
    this.#cancelWait = wire.after(ACK_TIMEOUT_MS + sentChars * wire.charMs, () => {
      if (controllers().length === 0 || this.#replies.length === 0) return this.reset();
      if (++this.#enqs > MAX_RETRIES) return this.#nextReply();
      this.#awaitAck(2);
      sendControl(wire, "enq");
    });
  }
}

interface Slave {
  replies: { message: PcccMessage; sends: number }[];
  lastIdentity?: number;
}

/** The slaves of a half-duplex bus, which speak only when spoken to. */
class Slaves {
  readonly #setup: Setup;
  readonly #slaves = new Map<number, Slave>();
  /** The slave whose message the next ACK is for. */
  #speaker: Slave | undefined;

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  reset(): void {
    this.#slaves.clear();
  }

  take(frame: Frame): void {
    if (frame.kind === "ack") this.#speaker?.replies.shift();
    this.#speaker = undefined;
    if (frame.kind === "nak") this.#slaves.forEach((slave) => slave.replies = []);
    if ((frame.kind !== "poll" && frame.kind !== "message") || frame.station === undefined) return;
    const controller = this.#setup.controllers().find(({ options }) => options.station === frame.station);
    if (!controller) return void this.#slaves.delete(frame.station);
    const slave = this.#slaves.get(frame.station) ?? { replies: [] };
    this.#slaves.set(frame.station, slave);
    if (frame.kind === "poll") this.#answerPoll(slave);
    else this.#takeMessage(decodeBody(frame.body), { slave, controller });
  }

  #answerPoll(slave: Slave): void {
    slave.replies = slave.replies.filter(({ sends }) => sends <= MAX_RETRIES);
    const reply = slave.replies[0];
    if (!reply) return void sendControl(this.#setup.wire, "eot");
    reply.sends++;
    this.#speaker = slave;
    sendMessage(reply.message, this.#setup);
  }

  #takeMessage(message: PcccMessage, { slave, controller }: { slave: Slave; controller: Controller }): void {
    if (!this.#setup.detectsDuplicates || identityOf(message) !== slave.lastIdentity) {
      if (slave.replies.length >= MAX_QUEUED_REPLIES) return;
      slave.lastIdentity = identityOf(message);
      if (!isReply(message)) slave.replies.push({ message: execute(message, controller), sends: 0 });
    }
    sendControl(this.#setup.wire, "ack");
  }
}
