/** Words from the gateway, in the language in use. What has no Korean beside it is shown as it is. */
import type { Worded } from "../../../messages/worded.ts";
import { language } from "./language.ts";

/** A worded field: `said(device, "reason")`. */
export function said<Key extends string>(record: NoInfer<Worded<Key>>, key: Key): string;
export function said<Key extends string>(
  record: NoInfer<Partial<Worded<Key>>> | undefined,
  key: Key,
): string | undefined;
export function said(record: Record<string, string | undefined> | undefined, key: string): string | undefined {
  return pick(record, key);
}

/** A worded list: `saidList(site, "warnings")`. */
export function saidList<Key extends string>(record: NoInfer<Worded<Key, string[]>> | undefined, key: Key): string[] {
  return pick(record as Record<string, string[]> | undefined, key) ?? [];
}

function pick<T>(record: Record<string, T> | undefined, key: string): T | undefined {
  return (language.value === "ko" ? record?.[`${key}Ko`] : undefined) ?? record?.[key];
}
