import { existsSync, readFileSync } from "node:fs";

/**
 * Declares a test that needs something from outside the project. `missing` names what this machine lacks, if anything.
 * The test then skips with that reason, or fails under TWINLINE_TEST_ALL=1.
 */
export function testUnless(missing, name, run) {
  if (!missing) return Deno.test(name, run);
  if (Deno.env.get("TWINLINE_TEST_ALL") !== "1") {
    return Deno.test({ name: `${name} (skipped: ${missing})`, ignore: true, fn: run });
  }
  Deno.test(name, () => {
    throw new Error(`cannot run: ${missing}`);
  });
}

/** The full path of a program on the PATH. */
export function which(program) {
  const folders = (Deno.env.get("PATH") ?? "").split(":");
  return folders.map((folder) => `${folder}/${program}`).find((path) => existsSync(path));
}

/** The reason to skip when one of these programs is not installed. */
export function lacks(...programs) {
  const absent = programs.filter((program) => !which(program));
  return absent.length > 0 ? `needs ${absent.join(" and ")}` : undefined;
}

/** The reason to skip on a system that has no serial ports for Twinline. */
export const notLinux = Deno.build.os === "linux" ? undefined : "needs Linux";

/** Declares a test of the published frames in `../shared/protocols/FILE`, which is no part of the project. */
export function testVectors(file, name, run) {
  const url = new URL(`../../../shared/protocols/${file}`, import.meta.url);
  const present = existsSync(url);
  Deno.test({
    name: present ? name : `${name} (skipped: ../shared/protocols/${file} is absent)`,
    ignore: !present,
    fn: () => run(JSON.parse(readFileSync(url, "utf8"))),
  });
}

/** `"10 02 FF"` as bytes. */
export function bytesOf(hex) {
  return Uint8Array.from(hex.match(/[0-9a-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
}
