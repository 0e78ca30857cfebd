import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { plain } from "../messages/message.ts";

const ROOT = new URL("..", import.meta.url);
const FILES = globSync("{gateway,drivers,data,ui}/**/*messages.ts", { cwd: fileURLToPath(ROOT) });

/** Every message of every catalogue, with nothing in place of each argument. */
const MESSAGES = (await Promise.all(FILES.map((file) => import(new URL(file, ROOT).href))))
  .flatMap(Object.values)
  .flatMap(Object.values)
  .filter((entry) => entry?.code)
  .map((entry) => typeof entry === "function" ? entry(new Proxy({}, { get: () => plain("") })) : entry);

Deno.test("no two messages have one code", () => {
  assert.ok(MESSAGES.length > 1000);
  const shared = [...Map.groupBy(new Set(MESSAGES), ({ code }) => code)].filter(([, { length }]) => length > 1);
  assert.deepEqual(shared.map(([code]) => code), []);
});

Deno.test("no English sentence stands in for a message's Korean", () => {
  const english = MESSAGES.filter(({ ko }) => !/\p{Script=Hangul}/u.test(ko) && /[a-z]{2} [a-z]{2}/.test(ko));
  assert.deepEqual(english.map(({ code, ko }) => `${code}: ${ko}`), []);
});
