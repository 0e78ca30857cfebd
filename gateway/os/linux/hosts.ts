import { readFile } from "node:fs/promises";
import { isIP } from "node:net";

let reading: Promise<Map<string, string[]>> | undefined;

/** The addresses that the hosts file gives a name. Those who ask meanwhile share one read, which may hang. */
export async function listedAddresses(host: string): Promise<string[]> {
  reading ??= readFile("/etc/hosts", "utf8").then(parseHosts, () => new Map()).finally(() => reading = undefined);
  return (await reading).get(host.toLowerCase()) ?? [];
}

function parseHosts(text: string): Map<string, string[]> {
  const hosts = new Map<string, string[]>();
  for (const line of text.toLowerCase().split("\n")) {
    const [address = "", ...names] = line.replace(/#.*/, "").trim().split(/\s+/);
    if (isIP(address)) { for (const name of names) hosts.getOrInsert(name, []).push(address); }
  }
  return hosts;
}
