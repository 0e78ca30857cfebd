import type { Binding, RelayConfig } from "./config.ts";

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

/** A fault that has not occurred, and so could go either way. */
export const FAULT_NAMES: Record<FaultKind, [english: string, korean: string]> = {
  fuse: ["Fuse blown", "퓨즈 단선"],
  coil: ["Coil fault", "코일 이상"],
  contact: ["Contact fault", "접점 이상"],
};

/** A fault in English and Korean. `asked` is the first of its rule's bits. */
export function faultWords(kind: FaultKind, asked: boolean): [english: string, korean: string] {
  if (kind === "fuse") return FAULT_NAMES.fuse;
  if (kind === "coil") {
    return asked
      ? ["Coil carries no current although it is driven", "코일 단선: 구동 중이나 전류 없음"]
      : ["Coil carries current although it is not driven", "코일 이상: 구동하지 않았으나 전류 흐름"];
  }
  return asked ? ["Contact stuck open", "접점 불량: 닫히지 않음"] : ["Contact welded", "접점 융착: 열리지 않음"];
}
