/** A gzipped tar file that ends with the checksums of its files, as `sha256sum -c` reads them. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { createReadStream, statSync } from "node:fs";
import { mkdir, open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { extract, pack } from "tar-stream";
import { MessageError } from "../../../messages/error.ts";
import { say } from "./messages.ts";

const SUMS = "SHA256SUMS";
const MAX_SUMS_BYTES = 256 * 2 ** 20;

/** A file of an archive: its content, or where that is. The next member is asked for once this one is packed. */
export type Member = { name: string } & ({ content: Uint8Array | string } | { path: string });

/** Packs the members, and hands the archive to `write` piece by piece. */
export async function packArchive(
  members: Iterable<Member> | AsyncIterable<Member>,
  write: (piece: Uint8Array) => unknown,
): Promise<void> {
  const tar = pack();
  const add = async (member: Member): Promise<string> => {
    const content = "content" in member ? Buffer.from(member.content) : undefined;
    const size = "path" in member ? statSync(member.path).size : content!.length;
    const hash = createHash("sha256");
    const entry = tar.entry({ name: member.name, size, mode: 0o600 }) as unknown as NodeJS.WritableStream;
    const source = "path" in member ? createReadStream(member.path) : Readable.from([content]);
    await pipeline(source.on("data", (piece) => hash.update(piece)), entry);
    return sumLine(hash.digest("hex"), member.name);
  };
  const filling = (async () => {
    let sums = "";
    for await (const member of members) sums += await add(member);
    await add({ name: SUMS, content: sums });
    tar.finalize();
  })().catch((error) => tar.destroy(error));
  try {
    await pipeline(tar as unknown as Readable, createGzip({ level: 3 }), async (pieces: AsyncIterable<Uint8Array>) => {
      for await (const piece of pieces) await write(piece);
    });
  } finally {
    await filling;
  }
}

/** Unpacks into an empty folder, and throws unless all is there and whole. `admit` may refuse a file by throwing. */
export async function unpackArchive(
  path: string,
  { into, admit }: { into: string; admit(file: { name: string; size: number }): void },
): Promise<void> {
  const tar = extract();
  let [found, promised]: [string, string?] = [""];
  const reading = pipeline(createReadStream(path), createGunzip(), tar as unknown as NodeJS.WritableStream);
  reading.catch(() => {});
  for await (const entry of tar) {
    const { name, size, type } = entry.header;
    const pieces = entry as AsyncIterable<Uint8Array>;
    if (type !== "file" || !isInside(name)) throw new MessageError(say.strangeMember({ name: JSON.stringify(name) }));
    if (name === SUMS && size <= MAX_SUMS_BYTES) {
      promised = Buffer.concat(await Array.fromAsync(pieces)).toString();
    } else {
      admit({ name, size });
      found += sumLine(await save(pieces, join(into, name)), name);
    }
  }
  await reading;
  if (found !== promised) throw new MessageError(say.checksums);
}

/** Whether a path stays within the folder that it starts from. */
export function isInside(name: string): boolean {
  return !/\p{Cc}/u.test(name) && name.split("/").every((part) => part !== "" && part !== "..");
}

async function save(pieces: AsyncIterable<Uint8Array>, path: string): Promise<string> {
  await mkdir(dirname(path), { recursive: true });
  const hash = createHash("sha256");
  const file = await open(path, "wx");
  try {
    for await (const piece of pieces) {
      hash.update(piece);
      await file.writeFile(piece);
    }
    await file.sync();
  } finally {
    await file.close();
  }
  return hash.digest("hex");
}

function sumLine(hash: string, name: string): string {
  return `${hash}  ${name}\n`;
}
