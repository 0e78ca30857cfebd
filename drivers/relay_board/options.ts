import type { OptionSpec, OptionValues, Problem } from "../driver.ts";
import { MAX_ID } from "./frames.ts";
import { say } from "./messages.ts";

/** What a board can be asked. The codes are Twinline's own, so each has an option. */
export const FUNCTIONS = {
  status: { code: 0x01, words: say.status },
  counters: { code: 0x02, words: say.counters },
  reset: { code: 0x03, words: say.reset },
  set_id: { code: 0x04, words: say.setId },
  cabinet: { code: 0x10, words: say.cabinetStatus },
} as const;

/** The name of one of the five functions. */
export type FunctionName = keyof typeof FUNCTIONS;
/** Each function's code on one bus. */
export type Codes = Readonly<Record<FunctionName, number>>;

/** What the driver keeps of a board's options. `cabinet` is for the gateway alone. */
export interface BoardOptions {
  id: number;
  /** The master board's ID, for a board that is not polled directly. */
  via: number | undefined;
  counterScanMs: number;
  codes: Codes;
}

const NAMES = Object.keys(FUNCTIONS) as FunctionName[];

/** The options that set the function codes. */
export const CODE_OPTIONS: Readonly<Record<string, OptionSpec>> = Object.fromEntries(NAMES.map((name) => {
  const { code, words } = FUNCTIONS[name];
  return [`${name}_code`, { kind: "integer", min: 0, max: 0x7f, default: code, help: say.codeHelp({ what: words }) }];
}));

/** The keys under a board's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  id: { kind: "integer", min: 1, max: MAX_ID, default: 1, help: say.idHelp },
  cabinet: { kind: "text", optional: true, help: say.cabinetHelp },
  via: { kind: "integer", min: 1, max: MAX_ID, optional: true, help: say.viaHelp },
  counter_scan: { kind: "duration", default: 10_000, help: say.counterScanHelp },
  ...CODE_OPTIONS,
};

/** The function that has this code. */
export function functionOf(code: number, codes: Codes): FunctionName | undefined {
  return NAMES.find((name) => codes[name] === code);
}

/** Checks the options against each other. */
export function parseOptions(values: OptionValues): BoardOptions | Problem {
  const { id, via } = values as { id: number; via?: number };
  if (via === id) {
    return { problem: say.viaItself({ id }) };
  }
  const codes = Object.fromEntries(NAMES.map((name) => [name, values[`${name}_code`]])) as Codes;
  for (const name of NAMES) {
    const first = functionOf(codes[name], codes)!;
    if (first !== name) {
      return { problem: say.sameCodes({ first, second: name, code: codes[name] }) };
    }
  }
  return { id, via, counterScanMs: values.counter_scan as number, codes };
}
