import { open } from "node:fs/promises";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { Talk } from "../../redundancy/replication/api.ts";
import { UpgradeRefused, type Upload } from "./api.ts";
import { say } from "./messages.ts";

/** One piece is under way at a time, so that values and the journal never queue behind the file. */
const PIECE_BYTES = 256 * 1024;

/** Takes a file from the other node, or throws why not. */
type Receive = (id: string, upload: Upload) => Promise<void>;

/** Carries a new file to the other node over the replication link. That node verifies and checks it for itself. */
export class Courier {
  readonly #talk: Talk;
  #sending: { id: string; path: string; answer(error?: Message): void } | undefined;
  #piece: PromiseWithResolvers<Uint8Array> & { id: string } | undefined;

  constructor(talk: Talk, receive: Receive) {
    this.#talk = talk;
    talk.on("upgrade_offer", ({ id, bytes, user }) => {
      receive(id, { content: this.#pull(id, bytes), bytes, user }).then(() => undefined, messageOf)
        .then((error) => talk.send("upgrade_answer", { id, ...worded("error", error) }));
    });
    talk.on("upgrade_pull", (pull) => void this.#sendPiece(pull));
    talk.on("upgrade_piece", ({ id }, bytes) => id === this.#piece?.id && this.#piece.resolve(bytes));
    talk.on("upgrade_answer", (answer) => {
      if (answer.id === this.#sending?.id) this.#sending.answer(messageIn(answer, "error"));
    });
    talk.onChange(() => {
      this.#sending?.answer(say.linkLost);
      this.#piece?.reject(new UpgradeRefused("conflict", say.linkLost));
    });
  }

  /** Gives why the other node did not take the file. */
  async deliver(path: string, { id, user }: { id: string; user: string }): Promise<Message | undefined> {
    const { size } = await Deno.stat(path);
    if (!this.#talk.up) return say.linkLost;
    const { promise, resolve } = Promise.withResolvers<Message | undefined>();
    this.#sending = { id, path, answer: resolve };
    this.#talk.send("upgrade_offer", { id, bytes: size, user });
    return await promise.finally(() => this.#sending = undefined);
  }

  async *#pull(id: string, bytes: number): AsyncGenerator<Uint8Array> {
    for (let offset = 0; offset < bytes;) {
      if (!this.#talk.up) throw new UpgradeRefused("conflict", say.linkLost);
      this.#piece = { id, ...Promise.withResolvers() };
      this.#talk.send("upgrade_pull", { id, offset });
      const piece = await this.#piece.promise;
      if (piece.length === 0) throw new UpgradeRefused("conflict", say.sendingStopped);
      offset += piece.length;
      yield piece;
    }
  }

  /** An empty piece ends a transfer that this node has given up. */
  async #sendPiece({ id, offset }: { id: string; offset: number }): Promise<void> {
    const path = id === this.#sending?.id ? this.#sending.path : undefined;
    const piece = path && await readPiece(path, offset).catch(() => undefined);
    this.#talk.send("upgrade_piece", { id }, piece || new Uint8Array());
  }
}

async function readPiece(path: string, offset: number): Promise<Uint8Array> {
  await using file = await open(path);
  const { buffer, bytesRead } = await file.read(new Uint8Array(PIECE_BYTES), 0, PIECE_BYTES, offset);
  return buffer.subarray(0, bytesRead);
}
