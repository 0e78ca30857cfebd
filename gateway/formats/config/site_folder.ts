import { dirname, isAbsolute, join } from "node:path";
import type { Problem } from "../../../drivers/driver.ts";
import { isProblem } from "./fields.ts";
import { say } from "./messages.ts";
import { decodeText, readSiteFile } from "./text_file.ts";

/** Gives a draft's file in place of the one on disk, or refuses it, or leaves it to the disk. */
type StandIn = (name: string) => Uint8Array | Problem | undefined;

/** The files that a site file names, by paths from its own folder. Remembers each one that was read. */
export class SiteFolder {
  readonly files: Record<string, Uint8Array> = {};
  /** Also those that are read elsewhere, and kept out of the site's versions. */
  readonly named = new Set<string>();
  readonly #folder: string;
  readonly #standIn: StandIn | undefined;

  constructor(sitePath: string, standIn?: StandIn) {
    this.#standIn = standIn;
    this.#folder = dirname(sitePath);
  }

  get path(): string {
    return this.#folder;
  }

  /** The path as the user would type it from where they started Twinline. */
  pathOf(name: string): string {
    this.named.add(name);
    return isAbsolute(name) ? name : join(this.#folder, name);
  }

  bytes(name: string): Uint8Array | Problem {
    const bytes = this.#standIn?.(name) ?? readSiteFile(this.pathOf(name));
    if (!isProblem(bytes)) this.files[name] = bytes;
    return bytes;
  }

  text(name: string): string | Problem {
    const bytes = this.bytes(name);
    return isProblem(bytes) ? bytes : decodeText(bytes);
  }

  /** An authority's certificates. They become part of the site's versions and backups, so no key may be among them. */
  certificates(name: string): string | Problem {
    const text = this.text(name);
    if (typeof text !== "string" || (text.includes("BEGIN CERTIFICATE") && !text.includes("PRIVATE KEY"))) return text;
    return { problem: say.notCertificates({ name }) };
  }
}
