import assert from "node:assert/strict";
import { plain } from "../../../messages/message.ts";
import { startPair } from "../replication/test_pair.ts";
import { roleReason } from "./causes.ts";

Deno.test("the status gives a role's cause in words, and the journal keeps only its key", async () => {
  await using pair = await startPair({
    devices: { plc: { driver: "modbus", line: "tcp://127.0.0.1:1502", tags: { flow: "holding:0" } } },
  });
  const { gateway, tell } = pair.south;
  tell({
    kind: "status",
    status: { node: "south", role: "active", cause: "silence", term: 2, paths: {}, problems: [] },
  });
  const { cause, reason, reasonKo, reasonCode } = gateway.pair.status();
  assert.deepEqual(
    [cause, reason, reasonKo, reasonCode],
    ["silence", "the other node fell silent", "상대 노드 응답 없음", "pair.causeSilence"],
  );
  const [{ data }] = await gateway.journal.entries({ kinds: ["role"], key: "south", limit: 1 });
  assert.deepEqual(data, { role: "active", cause: "silence", term: 2 });
  assert.equal(roleReason(data.cause).ko, reasonKo);
});

Deno.test("a cause that this version does not know stays its key", () => {
  assert.deepEqual([roleReason("later"), roleReason(undefined)], [plain("later"), undefined]);
});
