/** The XML files inside a workbook, unpacked within a limit. */

import { Unzip, UnzipInflate } from "fflate/browser";
import { SaxesParser } from "saxes";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { SheetError } from "./grid.ts";
import { say } from "./messages.ts";

/** So little is unpacked at a time that a zip bomb is caught a few megabytes past the limit. */
const STEP_BYTES = 4096;
const MAX_DEPTH = 64;
const WANTED = /^xl\/(workbook\.xml|_rels\/workbook\.xml\.rels|sharedstrings\.xml|styles\.xml|worksheets\/[^/]+\.xml)$/;

/** Names are without their namespace's prefix. `text` is all that stood directly in the element. */
interface Visitor {
  open?(name: string, attributes: Record<string, string>): void;
  close?(name: string, text: string): void;
}

export class Parts {
  readonly #parts = new Map<string, Uint8Array[]>();

  constructor(zip: Uint8Array, maxBytes: number) {
    let [bytes, unfinished] = [0, 0];
    const unzip = new Unzip((file) => {
      const name = file.name.toLowerCase().replaceAll("\\", "/");
      if (!WANTED.test(name)) return;
      const chunks: Uint8Array[] = [];
      this.#parts.set(name, chunks);
      unfinished++;
      file.ondata = (error, chunk, final) => {
        if (error) throw error;
        bytes += chunk.length;
        chunks.push(chunk);
        if (final) unfinished--;
      };
      file.start();
    });
    unzip.register(UnzipInflate);
    try {
      for (let at = 0; at < zip.length && bytes <= maxBytes; at += STEP_BYTES) {
        unzip.push(zip.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= zip.length);
      }
    } catch (error) {
      throw damaged(messageOf(error));
    }
    if (bytes > maxBytes) {
      throw new SheetError(
        say.tooLarge({ megabytes: maxBytes / 2 ** 20 }),
      );
    }
    // A zip file ends with its directory. Without it, whole parts may be missing.
    const ending = new TextDecoder("latin1").decode(zip.subarray(-70_000));
    if (unfinished > 0 || !ending.includes("PK\x05\x06")) throw damaged(say.cutShort);
  }

  /** Gives whether there is such a part. */
  visit(name: string, { open, close }: Visitor): boolean {
    const chunks = this.#parts.get(name.toLowerCase());
    if (!chunks) return false;
    const parser = new SaxesParser({ position: false, xmlns: false });
    const local = (name: string): string => name.slice(name.indexOf(":") + 1);
    let [text, depth] = ["", 0];
    parser.on("opentag", (tag) => {
      if (++depth > MAX_DEPTH) throw damaged(say.tooDeep);
      text = "";
      open?.(local(tag.name), tag.attributes);
    });
    for (const event of ["text", "cdata"] as const) parser.on(event, (piece: string) => text += piece);
    parser.on("closetag", (tag) => (depth--, close?.(local(tag.name), text)));
    const decoder = new TextDecoder("utf-8", { fatal: true });
    try {
      for (const chunk of chunks) parser.write(decoder.decode(chunk, { stream: true }));
      parser.close();
    } catch (error) {
      throw error instanceof SheetError ? error : damaged(messageOf(error));
    }
    return true;
  }
}

export function damaged(cause: Message): SheetError {
  return new SheetError(say.damaged({ cause }));
}
