import assert from "node:assert/strict";
import { scratchFolder } from "../tests/support/twinline.ts";
import { defineMessages } from "./catalogue.ts";
import { MessageError, messageOf } from "./error.ts";
import { findCause, joined, plain, sameMessage } from "./message.ts";
import { messageIn, messagesIn, worded, wordedList } from "./worded.ts";

const say = defineMessages("test", {
  en: {
    refused: "refused (try { tag: x })",
    down: "{name} is down: {cause}",
    lost: "{count} {count|tag is|tags are} lost: {names}",
  },
  ko: { refused: "거부됨 (예: { tag: x })", down: "{name} 두절: {cause}", lost: "태그 {count}개 유실: {names}" },
});

Deno.test("a message has its code, arguments and cause, and is worded with them in each language", () => {
  assert.deepEqual(structuredClone(say.down({ name: "plc1", cause: say.refused })), {
    code: "test.down",
    args: { name: "plc1" },
    cause: { code: "test.refused", en: "refused (try { tag: x })", ko: "거부됨 (예: { tag: x })" },
    en: "plc1 is down: refused (try { tag: x })",
    ko: "plc1 두절: 거부됨 (예: { tag: x })",
  });
  assert.equal(say.lost({ count: 1, names: ["a"] }).en, "1 tag is lost: a");
  assert.equal(say.lost({ count: 2, names: ["a", say.refused] }).ko, "태그 2개 유실: a, 거부됨 (예: { tag: x })");
});

Deno.test("a user's text stays text", () => {
  assert.equal(say.down({ name: "{cause} $& $1", cause: plain("{name}") }).ko, "{cause} $& $1 두절: {name}");
});

Deno.test("a cause is found by its code, and never by its wording", () => {
  const down = (cause) => say.down({ name: "plc1", cause });
  assert.equal(findCause(joined([down(say.refused), "more"]), say.refused), say.refused);
  assert.equal(findCause(down(plain(say.refused.en)), say.refused), undefined);
  assert.ok(sameMessage(down(say.refused), down(say.refused)) && !sameMessage(down(say.refused), down(plain("x"))));
});

Deno.test("an error gives its message, and any other its own words", () => {
  assert.equal(messageOf(new MessageError(say.refused)), say.refused);
  assert.deepEqual(messageOf(new Error("EIO")), plain("EIO"));
});

Deno.test("a record keeps the English under its own key, and one with only that still reads", () => {
  const { en, ko, code } = say.refused;
  assert.deepEqual(worded("reason", say.refused), { reason: en, reasonKo: ko, reasonCode: code });
  assert.deepEqual(messageIn(worded("reason", say.refused), "reason"), say.refused);
  assert.deepEqual(messageIn({ reason: "old" }, "reason"), plain("old"));
  assert.deepEqual(messagesIn(wordedList("problems", [say.refused]), "problems"), [say.refused]);
  assert.deepEqual(messagesIn({ problems: ["old"] }, "problems"), [plain("old")]);
});

Deno.test("a message with no Korean, or with other placeholders, does not compile", async () => {
  using folder = scratchFolder();
  const lines = [
    `import { defineMessages } from "${new URL("catalogue.ts", import.meta.url)}";`,
    'const say = defineMessages("t", { en: { a: "{n} {n|x|y} { b: {m} }" }, ko: { a: "{m} {n}" } });',
    "say.a({ n: 1, m: 2 });",
    'defineMessages("t", { en: { a: "x", b: "y" }, ko: { a: "x" } });',
    'defineMessages("t", { en: { a: "{n}" }, ko: { a: "x" } });',
    'defineMessages("t", { en: { a: "x" }, ko: { a: "{n}" } });',
    'defineMessages("t", { en: { a: "x" }, ko: { a: "x", b: "y" } });',
    "say.a({ n: 1 });",
  ];
  const args = ["check", "--no-config", folder.write("wrong.ts", lines.join("\n"))];
  const { stderr } = await new Deno.Command(Deno.execPath(), { args, env: { NO_COLOR: "1" } }).output();
  const refused = [...new TextDecoder().decode(stderr).matchAll(/\n {4}at file:\S+wrong\.ts:(\d+)/g)];
  assert.deepEqual([...new Set(refused.map(([, line]) => Number(line)))], [4, 5, 6, 7, 8]);
});
