/** What the keys `pair` and `ring` have in common: a key file, and the addresses of network cards. */

import { isIP } from "node:net";
import { hashOf } from "../../base/hash.ts";
import { type Field, isProblem, scalar } from "./fields.ts";
import type { Item } from "./item.ts";
import { readSiteFile } from "./text_file.ts";

const MIN_KEY_BYTES = 32;

/** An IPv6 address is spelt as the system spells a datagram's sender. */
export function address(description: string): Field<string> {
  return scalar({ description, type: "string" }, (text) => {
    const spelt = URL.parse(`udp://[${text}]`)?.hostname.slice(1, -1) ?? text.toLowerCase();
    return isIP(text) && !/^(0\.0\.0\.0|::)$/.test(spelt)
      ? spelt
      : { problem: "is not a node's IP address (try 192.0.2.1)" };
  });
}

/** Reports each address that an earlier one repeats. */
export function checkDistinct(addresses: Item[]): void {
  for (const [index, item] of addresses.entries()) {
    if (addresses.slice(0, index).some((other) => other.content === item.content)) {
      item.fail(`the address ${item.content} is given twice (each card has its own)`);
    }
  }
}

/** The hash of an item's `key_file`. The key is not among the site's files, so that no version of the site holds it. */
export function readKey(item: Item, path: string): string | undefined {
  const bytes = readSiteFile(path);
  if (isProblem(bytes)) return item.failAt("key_file", `${bytes.problem}; twinline key ${path} makes one`);
  if (bytes.length >= MIN_KEY_BYTES) return hashOf(bytes);
  return item.failAt("key_file", `${path} has fewer than ${MIN_KEY_BYTES} bytes (twinline key makes a good one)`);
}
