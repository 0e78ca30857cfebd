/** The short-lived worker that writes a backup, or reads an unpacked one. */
import type { HistoryRequest, JournalPage } from "../../../data/replica.ts";
import { Snapshot } from "../../../data/snapshot.ts";
import { serveRequests } from "../../../data/worker_rpc.ts";
import type { Message } from "../../../messages/message.ts";
import { type BackupOrder, makeBackup } from "./make_backup.ts";

export interface BackupWorkerApi {
  make(order: BackupOrder): Promise<Message[]>;
  open(folder: string): void;
  compare(holdings: Uint8Array): void;
  nextPage(): JournalPage;
  install(dataFolder: string): HistoryRequest[];
  readPage(request: HistoryRequest): { bytes: Uint8Array; nextTag?: number };
  close(): void;
}

export function serve(): void {
  serveRequests<BackupWorkerApi, undefined, Message>((_, warn) => {
    let snapshot: Snapshot;
    return {
      make: makeBackup,
      open: (folder) => void (snapshot = new Snapshot(folder, warn)),
      compare: (holdings) => snapshot.journal.exchange.compare(holdings),
      nextPage: () => snapshot.journal.exchange.nextPage(),
      install: (dataFolder) => snapshot.install(dataFolder),
      readPage: (request) => snapshot.history.readPage(request),
      close: () => snapshot[Symbol.dispose](),
    };
  });
}
