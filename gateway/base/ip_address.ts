import { Buffer } from "node:buffer";
import { isIPv4, isIPv6 } from "node:net";

/** The 4 or 16 bytes of an address. A name has none. */
export function addressBytes(address: string): Buffer | undefined {
  if (isIPv4(address)) return Buffer.from(address.split(".").map(Number));
  if (!isIPv6(address)) return undefined;
  const [head, tail = []] = address.split("::").map((half) => half ? half.split(":") : []);
  const groups = [...head!, ...Array<string>(8 - head!.length - tail.length).fill("0"), ...tail];
  return Buffer.from(groups.map((group) => parseInt(group, 16)).flatMap((word) => [word >> 8, word & 255]));
}
