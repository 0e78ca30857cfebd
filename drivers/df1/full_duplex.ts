import type { Cancel, Failure } from "../driver.ts";
import { STS } from "./codes.ts";
import {
  answers,
  answersUnderOtherCheck,
  echoes,
  type Exchange,
  MAX_RETRIES,
  MAX_WAITING_ANSWERS,
  wrongCheck,
} from "./exchange.ts";
import { encodeMessage, type Frame } from "./frames.ts";
import { messageInWords, sendControl } from "./in_words.ts";
import { say } from "./messages.ts";
import { decodeBody, encodeBody, identityOf, isReply, type PcccMessage, replyTo } from "./pccc.ts";
import { Transport } from "./transport.ts";

/** Noise this long may be a reply that lost its opening. */
const SHORTEST_FRAME_BYTES = 10;
/** The share of the timeout after which nothing but NAKs is reported as such, before the deadline hides it. */
const VERDICT_SHARE = 0.9;
const ECHOED: Failure = {
  kind: "timeout",
  reason: say.echoed,
};

interface Delivery {
  exchange: Exchange;
  frame: Uint8Array;
  /** `held`: a write got a NAK and waits to be sent again. `given_up`: only a reply can still help. */
  phase: "queued" | "sent" | "held" | "acknowledged" | "given_up";
  /** Frames and ENQs. */
  sends: number;
  naks: number;
  enqs: number;
  /** A NAK no longer proves that the controller lacks the command. */
  doubtful: boolean;
  /** The command came back, so a NAK may be the host's own. */
  echoed?: boolean;
  cancelVerdict: Cancel;
}

/** The host's end of a point-to-point link: ACK, NAK and ENQ in both directions. */
export class FullDuplex extends Transport<Delivery> {
  /** A message has passed the check, so the check is the right one. */
  #proven = false;
  /** Frames and ENQs whose ACK or NAK may still come. */
  #owed = 0;
  #lastResponse: "ack" | "nak" = "nak";
  #lastIdentity: number | undefined;
  /** Refusals of the controller's own commands. */
  readonly #answers: PcccMessage[] = [];
  #answering = false;
  #cancelWait: Cancel | undefined;
  /** A wait that ran out while the peer was sending. */
  #overdue: (() => void) | undefined;
  #cancelSilence: Cancel | undefined;
  #flushing = false;

  start(exchange: Exchange): void {
    const frame = encodeMessage(encodeBody(exchange.command), { check: this.check });
    const verdictMs = exchange.timeoutMs * VERDICT_SHARE + frame.length * this.port.charMs;
    const cancelVerdict = this.port.after(verdictMs, () => this.#judgeNaks());
    this.ackMs = exchange.ackMs;
    this.delivery = { exchange, frame, phase: "queued", sends: 0, naks: 0, enqs: 0, doubtful: false, cancelVerdict };
    this.#sendNext();
  }

  override abandon(): void {
    this.delivery?.cancelVerdict();
    super.abandon();
    if (!this.#answering) this.#stopWaiting();
  }

  /** Only one frame may be unacknowledged. A frame between two copies of a write would also defeat duplicate detection. */
  #sendNext(): void {
    const delivery = this.delivery;
    if (this.#answering || delivery?.phase === "sent" || delivery?.phase === "held") return;
    if (delivery?.phase === "queued") {
      delivery.doubtful = this.#owed > 0;
      return this.#transmit(delivery);
    }
    const answer = this.#answers.shift();
    if (!answer) return;
    const frame = encodeMessage(encodeBody(answer), { check: this.check });
    this.#answering = true;
    this.#owed++;
    this.#wait(frame.length, () => this.#endAnswer());
    this.port.send(frame, () => messageInWords(answer));
  }

  /** A refusal is sent once: if it is lost, the controller's instruction fails all the same. */
  #endAnswer(): void {
    this.#answering = false;
    this.#stopWaiting();
    this.#sendNext();
  }

  #transmit(delivery: Delivery): void {
    delivery.phase = "sent";
    this.#expectResponse(delivery, delivery.frame.length);
    const failure = this.port.send(delivery.frame, delivery.exchange.inWords);
    if (failure) this.finish(failure);
  }

  #enquire(delivery: Delivery): void {
    delivery.doubtful = true;
    if (++delivery.enqs > MAX_RETRIES) {
      delivery.phase = "given_up";
      return;
    }
    this.#expectResponse(delivery, 2);
    const failure = sendControl(this.port, "enq");
    if (failure) this.finish(failure);
  }

  #expectResponse(delivery: Delivery, sentChars: number): void {
    delivery.sends++;
    this.#owed++;
    this.#wait(sentChars, () => this.#enquire(delivery));
  }

  #takeResponse(kind: "ack" | "nak"): void {
    this.#owed = Math.max(0, this.#owed - 1);
    if (this.#answering) return this.#endAnswer();
    const delivery = this.delivery;
    if (!delivery || delivery.phase === "queued") return;
    if (kind === "ack") {
      delivery.phase = "acknowledged";
      this.#stopWaiting();
      this.#sendNext();
    } else if (delivery.phase === "sent") {
      this.#takeNak(delivery);
    }
  }

  #takeNak(delivery: Delivery): void {
    const { exchange } = delivery;
    const spent = ++delivery.naks > MAX_RETRIES;
    if (exchange.repeatable) return spent ? this.#failOnNaks(exchange) : this.#transmit(delivery);
    // The NAK may be for noise just before the write, or be a damaged ACK. Then an ACK or the reply follows it.
    delivery.phase = "held";
    this.#wait(delivery.frame.length, () => {
      if (delivery.doubtful) delivery.phase = "given_up";
      else if (spent) this.#failOnNaks(exchange);
      else this.#transmit(delivery);
    });
  }

  #judgeNaks(): void {
    const delivery = this.delivery;
    if (!delivery || delivery.phase === "acknowledged" || this.parser.pendingBytes > 0) return;
    if (delivery.naks >= (this.#proven ? 2 : 1)) this.#failOnNaks(delivery.exchange);
  }

  #failOnNaks(exchange: Exchange): void {
    if (this.delivery?.echoed) return this.finish(ECHOED);
    this.finish(wrongCheck(exchange, { sign: say.onlyNaks, check: this.check }));
  }

  /** Runs `then` one ACK timeout after `sentChars` have left, but not while the peer is sending. */
  #wait(sentChars: number, then: () => void): void {
    this.#stopWaiting();
    // Four more characters: an ACK of ours may be ahead in the port, and the peer's ACK takes two.
    this.#cancelWait = this.port.after(this.ackMs + (sentChars + 4) * this.port.charMs, () => {
      if (this.parser.pendingBytes > 0) this.#overdue = then;
      else then();
    });
  }

  #stopWaiting(): void {
    this.#cancelWait?.();
    this.#cancelWait = this.#overdue = undefined;
  }

  protected receive(bytes: Uint8Array): void {
    this.#cancelSilence?.();
    this.#cancelSilence = undefined;
    this.parser.push(bytes);
    if (this.parser.pendingBytes > 0) {
      this.#cancelSilence = this.port.after(this.ackMs + 4 * this.port.charMs, () => this.#takeSilence());
    } else if (this.#overdue) {
      // A peer that does not embed responses could not answer until now.
      this.#wait(0, this.#overdue);
    }
  }

  #takeSilence(): void {
    this.#flushing = true;
    this.parser.flush();
    this.#flushing = false;
    const overdue = this.#overdue;
    this.#overdue = undefined;
    overdue?.();
  }

  protected take(frame: Frame): void {
    if (frame.kind === "ack" || frame.kind === "nak") this.#takeResponse(frame.kind);
    else if (frame.kind === "enq") this.#respond(this.#lastResponse);
    else if (frame.kind === "message") this.#takeMessage(decodeBody(frame.body));
    else this.#takeDamage(frame);
  }

  #takeDamage(frame: Frame): void {
    const delivery = this.delivery;
    this.#lastResponse = "nak";
    // A controller asks after a lost reply only when its own timer runs out, which is usually past the deadline.
    const lostReply = this.#flushing && delivery?.phase === "acknowledged" && frame.raw.length >= SHORTEST_FRAME_BYTES;
    if (frame.kind === "damaged" || lostReply) this.#respond("nak");
    if (!delivery) return;
    delivery.doubtful = true;
    if (!this.#proven && answersUnderOtherCheck(frame, delivery.exchange)) {
      this.finish(wrongCheck(delivery.exchange, { sign: say.otherCheck, check: this.check }));
    }
  }

  #takeMessage(message: PcccMessage): void {
    const delivery = this.delivery;
    if (delivery && echoes(message, delivery.exchange)) {
      delivery.echoed = delivery.doubtful = true;
      return;
    }
    this.#proven = true;
    const fresh = identityOf(message) !== this.#lastIdentity;
    if (fresh && !isReply(message)) {
      if (this.#answers.length >= MAX_WAITING_ANSWERS) return this.#respond("nak");
      this.#answers.push(replyTo(message, { sts: STS.illegal }));
    }
    this.#lastIdentity = identityOf(message);
    this.#respond("ack");
    if (delivery && delivery.phase !== "queued" && answers(message, delivery.exchange)) {
      // The line keeps its order, so whatever answered the sends before this command has come or is lost.
      this.#owed = Math.min(this.#owed, delivery.sends - 1 + Number(this.#answering));
      this.finish(message);
    }
    this.#sendNext();
  }

  #respond(response: "ack" | "nak"): void {
    this.#lastResponse = response;
    sendControl(this.port, response);
  }
}
