import type { Problem } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import { say } from "./messages.ts";
import { SITE_LIMITS } from "./problems.ts";

/** The bytes of a file that a site names, or why they cannot be had. */
export function readSiteFile(path: string): Uint8Array | Problem {
  try {
    const info = Deno.statSync(path);
    if (!info.isFile) return { problem: say.notFile({ path }) };
    if (info.size <= SITE_LIMITS.fileBytes) return Deno.readFileSync(path);
    return { problem: say.fileTooLarge({ path, megabytes: SITE_LIMITS.fileBytes / 2 ** 20 }) };
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return { problem: say.noFile({ path }) };
    return { problem: say.unreadable({ path, cause: messageOf(error) }) };
  }
}

/** Text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a BOM, or CP949. Lines end in `\n`. */
export function decodeText(bytes: Uint8Array): string | Problem {
  for (const encoding of candidates(bytes)) {
    try {
      const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
      if (!text.includes("\0")) {
        return text.replaceAll("\r\n", "\n").replace(
          /\r+\n?/g,
          (end) => end.endsWith("\n") ? "\n" : "\n".repeat(end.length),
        );
      }
    } catch {
      // Not this encoding.
    }
  }
  return { problem: say.notText };
}

function candidates(bytes: Uint8Array): string[] {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return ["utf-16le"];
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return ["utf-16be"];
  // With no BOM and a Korean word first, the first line end tells the byte order.
  if (bytes.includes(0)) {
    const end = bytes.findIndex((byte, at) => byte === 0x0a && bytes[at ^ 1] === 0);
    return end < 0 ? [] : [end % 2 ? "utf-16be" : "utf-16le"];
  }
  // Western code pages pass for CP949 too, in which °C reads as one rare syllable. Common ones have two high bytes.
  return bytes.some((byte, at) => byte > 0x7f && bytes[at + 1]! > 0x7f) ? ["utf-8", "euc-kr"] : ["utf-8"];
}
