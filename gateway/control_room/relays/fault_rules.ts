import type { Message } from "../../../messages/message.ts";
import type { Binding, RelayConfig } from "./config.ts";
import { say } from "./messages.ts";

export const FAULT_KINDS = ["fuse", "coil", "contact"] as const;
export type FaultKind = typeof FAULT_KINDS[number];

/** A condition on one or two of a relay's bits. */
export interface Rule {
  kind: FaultKind | "replaced";
  /** For a pair, what is asked for and then what follows. */
  inputs: Binding[];
  holds(bits: readonly boolean[]): boolean;
}

const differ = ([asked, got]: readonly boolean[]): boolean => asked !== got;

/** The rules that a relay's signals allow. With no coil signal, the contact is held against the drive. */
export function rulesOf({ drive, coil, contact, fuse, replaced }: RelayConfig["signals"]): Rule[] {
  const rules: Rule[] = [];
  const cause = coil ?? drive;
  if (fuse) rules.push({ kind: "fuse", inputs: [fuse], holds: ([intact]) => !intact });
  if (drive && coil) rules.push({ kind: "coil", inputs: [drive, coil], holds: differ });
  if (cause && contact) rules.push({ kind: "contact", inputs: [cause, contact], holds: differ });
  if (replaced) rules.push({ kind: "replaced", inputs: [replaced], holds: ([set]) => set! });
  return rules;
}

/** The message of a relay's alarm. `about` says where the relay is, and what it switches. */
export type AlarmWords = (args: { about: string }) => Message;

/** A fault that has not occurred, and so could go either way. */
export const FAULT_NAMES: Record<FaultKind, AlarmWords> = {
  fuse: say.fuseBlown,
  coil: say.coilFault,
  contact: say.contactFault,
};

/** A fault in words. `asked` is the first of its rule's bits. */
export function faultWords(kind: FaultKind, asked: boolean): AlarmWords {
  if (kind === "fuse") return FAULT_NAMES.fuse;
  if (kind === "coil") return asked ? say.coilOpen : say.coilLive;
  return asked ? say.contactOpen : say.contactWelded;
}
