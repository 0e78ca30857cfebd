import assert from "node:assert/strict";
import { JournalFile } from "../../../data/journal/journal_file.ts";
import { modbusRail } from "../../../tests/support/relays.ts";
import { startPair } from "../../redundancy/replication/test_pair.ts";

const KEY = "relay/rail.relay1";

Deno.test("a backup's relay count stands on both nodes, though the pair's own has the later stamp", async () => {
  for (const name of ["north", "south"]) {
    await using pair = await startPair(modbusRail());
    const { file, gateway } = pair[name];
    await pair.until(() => pair.north.file.latest(KEY)[KEY]);
    const own = pair.north.file.latest(KEY)[KEY];
    await pair.north.gateway.journal.putLatest({ [KEY]: own });
    await pair.inSync();
    const backup = new JournalFile(":memory:");
    backup.putLatest({ [KEY]: { ...own, count: 2 } });
    backup.exchange.compare(file.restoring.holdings());
    const merged = file.restoring.takePage(backup.exchange.nextPage().bytes);
    backup.close();
    assert.deepEqual(merged.keys, []);
    await gateway.relays.merged(merged);
    await pair.clock.advance(3000);
    for (const node of pair.nodes) {
      assert.deepEqual([node.gateway.relays.relay("rail.relay1").operations, node.file.latest(KEY)[KEY].count], [2, 2]);
    }
  }
});
