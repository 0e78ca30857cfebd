import type { Cancel, Failure, Text } from "../driver.ts";
import { STS } from "./codes.ts";
import {
  answers,
  answersUnderOtherCheck,
  type Exchange,
  MAX_RETRIES,
  MAX_WAITING_ANSWERS,
  wrongCheck,
} from "./exchange.ts";
import { encodeMessage, encodePoll, type Frame } from "./frames.ts";
import { messageInWords, sendControl } from "./in_words.ts";
import { say } from "./messages.ts";
import { decodeBody, encodeBody, identityOf, isReply, type PcccMessage, replyTo } from "./pccc.ts";
import { Transport } from "./transport.ts";

/** The silence after a slave's answer that shows it to be the whole answer. */
const TURNAROUND_CHARS = 1.5;
/** A driver that switches on may put this much on the bus. More is a frame that lost its opening. */
const GLITCH_BYTES = 2;
/** The pause before a slave that had nothing is polled again. */
const POLL_PAUSE_MS = 5;
const MAX_SILENT_TURNS = 3;

interface Delivery {
  exchange: Exchange;
  copies: number;
  acknowledged: boolean;
  /** Turns in a row in which nothing at all came. */
  silentTurns: number;
}

/** The time from one transmission of the master until the bus is quiet again. */
interface Turn {
  sent: "command" | "poll" | "answer" | "nothing";
  station?: number;
  delivery?: Delivery;
  /** The last good frame from a slave. */
  heard?: Frame;
  damaged?: Frame;
  strayBytes: number;
  /** Nothing has followed a frame that ends the turn. */
  complete: boolean;
}

/**
 * The master of a multi-drop bus. It transmits only between turns, and a turn outlives its request, so that the next
 * request cannot talk over a slave that is still answering the last. It never sends NAK, which empties every slave.
 */
export class HalfDuplex extends Transport<Delivery> {
  #turn: Turn | undefined;
  #cancelTurn: Cancel | undefined;
  /** The master's own characters have not all left yet. */
  #sendingChars = 0;
  /** By station; those in it have sent a message that passed the check. */
  readonly #lastIdentity = new Map<number, number>();
  /** Refusals of the slaves' own commands. */
  readonly #answers: { station: number; message: PcccMessage }[] = [];

  start(exchange: Exchange): void {
    this.delivery = { exchange, copies: 0, acknowledged: false, silentTurns: 0 };
    if (!this.#turn) this.#sendCommand(this.delivery);
  }

  #sendCommand(delivery: Delivery): void {
    const { command, inWords, ackMs } = delivery.exchange;
    this.ackMs = ackMs;
    delivery.copies++;
    const frame = encodeMessage(encodeBody(command), { check: this.check, station: command.dst });
    this.#send(frame, { sent: "command", station: command.dst, delivery, inWords });
  }

  #poll(delivery: Delivery): void {
    const station = delivery.exchange.command.dst;
    this.#send(encodePoll(station), { sent: "poll", station, delivery, inWords: () => say.poll({ station }) });
  }

  #sendAnswer(): void {
    const answer = this.#answers.shift();
    if (!answer) return;
    const { station, message } = answer;
    const frame = encodeMessage(encodeBody(message), { check: this.check, station });
    this.#send(frame, { sent: "answer", station, inWords: () => messageInWords(message) });
  }

  #send(
    frame: Uint8Array,
    { inWords, ...turn }: Pick<Turn, "sent" | "station" | "delivery"> & { inWords: () => Text },
  ): void {
    this.#turn = { ...turn, strayBytes: 0, complete: false };
    // An ACK of ours may be ahead in the port.
    this.#sendingChars = frame.length + 2;
    this.#awaitQuiet(this.#turn);
    const failure = this.port.send(frame, inWords);
    if (!failure) return;
    this.#cancelTurn?.();
    this.#turn = undefined;
    if (turn.delivery) this.finish(failure);
  }

  protected receive(bytes: Uint8Array): void {
    const turn = this.#turn ??= { sent: "nothing", strayBytes: 0, complete: false };
    this.parser.push(bytes);
    this.#awaitQuiet(turn);
  }

  protected take(frame: Frame): void {
    const turn = this.#turn!;
    const message = frame.kind === "message" && frame.station === undefined;
    const fits = turn.sent === "poll" ? message || frame.kind === "eot" : frame.kind === "ack";
    if (fits) turn.heard = frame;
    else turn.strayBytes += frame.raw.length;
    if (frame.kind === "damaged") turn.damaged = frame;
    turn.complete = fits && (message || turn.strayBytes <= GLITCH_BYTES);
  }

  #awaitQuiet(turn: Turn): void {
    const { charMs } = this.port;
    const pauseMs = turn.heard?.kind === "eot" ? POLL_PAUSE_MS : 0;
    // Once more has come than a glitch, the slave has begun, so the master's frame has left.
    if (turn.strayBytes + this.parser.pendingBytes > GLITCH_BYTES) this.#sendingChars = 0;
    const quietMs = turn.complete && this.parser.pendingBytes === 0
      ? TURNAROUND_CHARS * charMs + pauseMs
      : (this.#sendingChars + TURNAROUND_CHARS) * charMs + this.ackMs;
    this.#cancelTurn?.();
    this.#cancelTurn = this.port.after(quietMs, () => this.#endTurn(turn));
  }

  #endTurn(turn: Turn): void {
    this.parser.flush();
    this.#turn = undefined;
    this.#sendingChars = 0;
    if (turn.heard?.kind === "message") this.#takeMessage(decodeBody(turn.heard.body), turn.station!);
    const delivery = this.delivery;
    if (!delivery) this.#sendAnswer();
    else if (delivery.copies === 0) this.#sendCommand(delivery);
    else this.#goOn(delivery, turn);
  }

  #takeMessage(message: PcccMessage, station: number): void {
    sendControl(this.port, "ack");
    const fresh = identityOf(message) !== this.#lastIdentity.get(station);
    this.#lastIdentity.set(station, identityOf(message));
    const delivery = this.delivery;
    if (delivery && delivery.copies > 0 && answers(message, delivery.exchange)) {
      this.finish(message);
    } else if (fresh && !isReply(message) && this.#answers.length < MAX_WAITING_ANSWERS) {
      this.#answers.push({ station, message: replyTo(message, { sts: STS.illegal }) });
    }
  }

  #goOn(delivery: Delivery, turn: Turn): void {
    const { exchange } = delivery;
    const heard = turn.heard?.kind;
    if (heard === "ack") delivery.acknowledged = true;
    delivery.silentTurns = heard || turn.strayBytes > 0 ? 0 : delivery.silentTurns + 1;
    const failure = this.#judge(delivery, turn);
    if (failure) return this.finish(failure);
    // A slave that twice gives no ACK may be full, so it is polled empty before the next copy.
    const due = turn.sent === "command" ? delivery.copies === 1 : heard === "eot";
    const again = due && !delivery.acknowledged && exchange.repeatable && delivery.copies <= MAX_RETRIES;
    if (again) this.#sendCommand(delivery);
    else this.#poll(delivery);
  }

  #judge({ exchange, copies, acknowledged, silentTurns }: Delivery, { heard, damaged }: Turn): Failure | undefined {
    const station = exchange.command.dst;
    const proven = this.#lastIdentity.has(station);
    if (silentTurns >= MAX_SILENT_TURNS) {
      // A slave that waits for a CRC's second byte takes the opening of the next poll for it, and so says nothing.
      const silent = !proven && this.check === "bcc" ? say.silentUnderBcc : say.silentStation;
      return { kind: "timeout", reason: silent({ station }) };
    }
    if (!proven && damaged && answersUnderOtherCheck(damaged, exchange)) {
      return wrongCheck(exchange, { sign: say.otherCheck, check: this.check });
    }
    // Polls always carry a BCC, so a slave with the other check answers them and nothing else.
    if (heard?.kind === "eot" && !acknowledged && copies > (proven ? MAX_RETRIES : 1)) {
      return wrongCheck(exchange, { sign: say.onlyPolls, check: this.check });
    }
    return undefined;
  }
}
