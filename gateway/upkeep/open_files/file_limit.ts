import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { AlarmsApi, Condition } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { Feature } from "../../core/feature.ts";
import type { OpenFiles } from "../../os/contract/open_files.ts";
import type { PairedCore } from "../../redundancy/pair/api.ts";
import { say } from "./messages.ts";

const LOOK_MS = 250;
/** With fewer to spare, opening a database or starting a worker fails. */
const MIN_SPARE = 8;
/** Descriptors come and go at the limit, which is one alarm. */
export const SHOWN_MS = 10_000;

interface Needs {
  alarms: Pick<AlarmsApi, "owner">;
  openFiles(): OpenFiles;
}

/** Tells when this node, or its standby, is at the limit of open files. The parts that fail then only see their own error. */
export class FileLimit implements Feature {
  readonly #core: Pick<PairedCore, "clock" | "log" | "pair">;
  readonly #needs: Needs;
  #reached: { message: Message; atMs: number } | undefined;
  #leads = false;
  #cancel: Cancel | undefined;

  constructor(core: Pick<PairedCore, "clock" | "log" | "pair">, needs: Needs) {
    this.#core = core;
    this.#needs = needs;
  }

  apply(): void {
    this.#cancel ??= every(this.#core.clock, LOOK_MS, () => this.#look());
  }

  activate(): void {
    this.#leads = true;
  }

  deactivate(): void {
    this.#leads = false;
  }

  close(): void {
    this.#cancel?.();
  }

  #look(): void {
    const { clock, log, pair } = this.#core;
    const { peer } = pair.status();
    const { spare, limit = "?" } = this.#needs.openFiles();
    if (spare < MIN_SPARE) {
      const message = say.exhausted({ limit });
      if (!this.#reached) log.warn(message);
      this.#reached = { message, atMs: clock.now() };
    } else if (this.#reached && clock.now() - this.#reached.atMs > SHOWN_MS) {
      log.info(say.recovered);
      this.#reached = undefined;
    }
    pair.publish("files", this.#reached && true);
    if (!this.#leads) return;
    const conditions: Condition[] = [];
    const holds = (source: string, kind: string, message: Message): void =>
      void conditions.push({ source, kind, priority: "high", ...worded("message", message) });
    if (this.#reached) holds("system.files", "exhausted", this.#reached.message);
    if (peer?.heard && peer.report.files) holds(`node.${peer.node}`, "files", say.peerExhausted({ node: peer.node }));
    this.#needs.alarms.owner("files").set(conditions);
  }
}
