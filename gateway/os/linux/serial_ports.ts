import { readFileSync } from "node:fs";
import { join } from "node:path";
import { namesIn } from "../../../data/files.ts";
import { realPath } from "../../base/real_path.ts";

export interface SerialPort {
  /** The name to use: one that stays when adapters are plugged in again, where there is one. */
  path: string;
  /** What the kernel calls it now. */
  device: string;
  /** Its other stable names. `by-path` follows the socket, and `by-id` the adapter. */
  aliases: string[];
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
