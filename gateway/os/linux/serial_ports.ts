import { lstatSync, readFileSync, realpathSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { normalize } from "node:path/posix";
import { namesIn } from "../../../data/files.ts";
import type { Problem } from "../../../drivers/driver.ts";
import { MessageError } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { DiskCalls } from "../../base/disk_calls.ts";
import { realPath } from "../../base/real_path.ts";
import type { SerialPort } from "../contract/serial.ts";
import { say } from "./messages.ts";

/** The line of the first USB adapter. */
export const EXAMPLE_URL = "serial:///dev/ttyUSB0";

/** A full path, in its one spelling. */
export function parsePortPath(text: string): { path: string } | Problem {
  if (/^\/./.test(text)) return { path: normalize(text) };
  return { problem: say.needsPath({ example: EXAMPLE_URL }) };
}

/** Whether a path has the form of the kernel's name for a port, or of a stable one. */
export function looksLikePort(path: string): boolean {
  return /^\/dev\/(tty[A-Z]\w*|serial\/by-\w+\/[^/]+)$/.test(path);
}

/** Told from the device's number, since opening some devices, such as a watchdog, is enough to set them off. */
export function isSerialPort(path: string): boolean {
  try {
    const info = lstatSync(realpathSync(path));
    const [major, minor] = [(info.rdev >> 8) & 0xfff, (info.rdev & 0xff) | ((info.rdev >> 12) & 0xfff00)];
    return info.isCharacterDevice() && readFileSync("/proc/tty/drivers", "utf8").split("\n").some((line) => {
      const [, ownMajor, first, last = first] = /(\d+) +(\d+)(?:-(\d+))? +(?:serial|pty:slave)/.exec(line) ?? [];
      return Number(ownMajor) === major && minor >= Number(first) && minor <= Number(last);
    });
  } catch {
    return false;
  }
}

const CAUSES: Record<string, Message> = { ENOENT: say.noPort, EACCES: say.portForbidden };

/** For the paths that are being followed, so that one which hangs holds up no other. */
const following = new Map<string, DiskCalls>();

/** The device that a path leads to. Devices are kept in memory, and a link to one may be on a disk. */
export function deviceOf(path: string): Promise<string> {
  return following.getOrInsertComputed(path, () => new DiskCalls()).make(path, async () => {
    try {
      const device = await realpath(path);
      if ((await stat(device)).isCharacterDevice()) return device;
    } catch (error) {
      const cause = CAUSES[(error as { code?: string }).code ?? ""];
      throw cause ? new MessageError(cause) : error;
    } finally {
      following.delete(path);
    }
    throw new MessageError(say.notAPort);
  });
}

/** This machine's serial ports. Opens none. */
export function listSerialPorts(root = "/"): SerialPort[] {
  const links = ["by-id", "by-path"].map((kind) => join(root, "dev/serial", kind))
    .flatMap((folder) => namesIn(folder).map((name) => join(folder, name)));
  const classes = join(root, "sys/class/tty");
  return namesIn(classes).filter((name) => isFitted(join(classes, name))).map((name) => {
    const device = join(root, "dev", name);
    const [path = device, ...aliases] = links.filter((link) => realPath(link) === realPath(device));
    return { path, device, aliases };
  }).sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
}

/** Consoles have no hardware behind them, and the kernel lists UARTs that are not there with the type 0. */
function isFitted(folder: string): boolean {
  const names = namesIn(folder);
  return names.includes("device") &&
    !(names.includes("type") && readFileSync(join(folder, "type"), "utf8").trim() === "0");
}
