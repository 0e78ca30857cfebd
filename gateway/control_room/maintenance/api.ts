import type { Worded } from "../../../messages/worded.ts";
import type { Target } from "../../core/scan/out_of_scan.ts";
import type { ReadOnly } from "../../core/views/views.ts";

/** A device or a line that is out of scan. */
export interface OutOfScanView extends Target {
  reason: string;
  since: string;
  until: string;
  user: string;
}

/** Why an order was not followed. */
export interface Refusal extends Worded<"error"> {
  objection: "not_found" | "bad_value" | "conflict";
}

export interface MaintenanceApi {
  /** Nothing while writes are allowed. */
  readonly readOnly: ReadOnly | undefined;
  /** Those that end first come first. */
  list(): OutOfScanView[];
  /** Takes it out of scan, or changes its reason and end. Resolves once the lines that it frees are closed. */
  begin(target: Target, order: { reason: string; untilMs: number; user: string }): Promise<Refusal | undefined>;
  end(target: Target, user: string): Promise<Refusal | undefined>;
  switchReadOnly(on: boolean, user: string): Promise<Refusal | undefined>;
}
