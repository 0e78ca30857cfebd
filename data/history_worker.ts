/** The worker that writes, compacts, closes and purges the history files. */
import { join } from "node:path";
import type { Message } from "../messages/message.ts";
import { HistoryExchange } from "./history/exchange.ts";
import { Housekeeper } from "./history/housekeeper.ts";
import { type Delivery, HistoryWriter, type Receipt } from "./history/writer.ts";
import type { HistoryReplica } from "./replica.ts";
import type { Retention } from "./store.ts";
import { type Served, serveRequests } from "./worker_rpc.ts";

export interface HistoryApi extends Served<HistoryReplica> {
  /** Without a retention, the files are released afterwards and nothing more is purged. */
  write(delivery: Delivery & { retention?: Retention }): Receipt & { freeBytes?: number; unusable: Message[] };
}

export function serve(): void {
  serveRequests<HistoryApi, string, Message>((folder, warn) => {
    const writer = new HistoryWriter(join(folder, "history"), warn);
    const housekeeper = new Housekeeper(writer.hours, warn);
    const exchange = new HistoryExchange(writer.hours);
    return {
      files: () => exchange.files(),
      inSync: () => exchange.inSync(),
      saveInSync: (inSync) => exchange.saveInSync(inSync),
      readPage: (request) => exchange.readPage(request),
      takePage: (bytes) => exchange.takePage(bytes),
      write(delivery) {
        const receipt = writer.write(delivery);
        const { retention, nowMs } = delivery;
        if (retention) housekeeper.wake({ retention, nowMs, urgent: receipt.problem !== undefined });
        else housekeeper.stop();
        return { ...receipt, freeBytes: housekeeper.freeBytes, unusable: writer.hours.unusable.list() };
      },
    };
  });
}
