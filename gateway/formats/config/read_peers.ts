/** What the keys `pair` and `ring` have in common: a key file, and the addresses of network cards. */

import { isIP } from "node:net";
import type { Message } from "../../../messages/message.ts";
import { hashOf } from "../../base/hash.ts";
import { type Field, isProblem, scalar } from "./fields.ts";
import type { Item } from "./item.ts";
import { say } from "./messages.ts";
import { readSiteFile } from "./text_file.ts";

const MIN_KEY_BYTES = 32;

/** An IPv6 address is spelt as the system spells a datagram's sender. */
export function address(description: Message): Field<string> {
  return scalar({ description, type: "string" }, (text) => {
    const spelt = URL.parse(`udp://[${text}]`)?.hostname.slice(1, -1) ?? text.toLowerCase();
    return isIP(text) && !/^(0\.0\.0\.0|::)$/.test(spelt) ? spelt : { problem: say.notNodeAddress };
  });
}

/** Reports each address that an earlier one repeats. */
export function checkDistinct(addresses: Item[]): void {
  for (const [index, item] of addresses.entries()) {
    if (addresses.slice(0, index).some((other) => other.content === item.content)) {
      item.fail(say.addressTwice({ address: String(item.content) }));
    }
  }
}

/** The hash of an item's `key_file`. The key is not among the site's files, so that no version of the site holds it. */
export function readKey(item: Item, path: string): string | undefined {
  const bytes = readSiteFile(path);
  if (isProblem(bytes)) return item.failAt("key_file", say.noKey({ path, cause: bytes.problem }));
  if (bytes.length >= MIN_KEY_BYTES) return hashOf(bytes);
  return item.failAt("key_file", say.shortKey({ path, bytes: MIN_KEY_BYTES }));
}
