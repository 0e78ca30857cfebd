/** What a site's files may hold, and how a mistake in them is reported. */

import type { Message } from "../../../messages/message.ts";
import { messageIn, type Worded } from "../../../messages/worded.ts";
import { say } from "./messages.ts";

/** The most that a site may hold; each is well above real use. */
export const SITE_LIMITS = {
  fileBytes: 8 * 2 ** 20,
  nesting: 32,
  /** Of the YAML as written: each word, mark and run of spaces. */
  tokens: 2_000_000,
  /** Of a tag list. */
  rows: 200_000,
  /** Further ones are not reported. */
  problems: 10_000,
  /** After aliases are expanded. */
  values: 2_000_000,
  devices: 5000,
  tags: 1_000_000,
  count: 65_536,
  nameChars: 128,
  textChars: 1000,
} as const;

/** One mistake in a site file, or in a file that it names. */
export interface SiteProblem extends Worded<"message"> {
  file: string;
  line: number;
  column: number;
  /** The device, tag or section that it is in; empty at the top. */
  where: string;
  /** An `error` refuses the file. A `fault` takes down a plug-in's devices alone. */
  severity: "error" | "fault" | "warning";
}

/** `site.yaml:14:22 plc1.level: "N7:x" is not a DF1 address (try N7:0)` */
export function formatProblem(problem: SiteProblem): string {
  return problemMessage(problem).en;
}

/** What {@link formatProblem} gives, in each language. */
export function problemMessage(problem: SiteProblem): Message {
  const { file, line, column, where, severity } = problem;
  const args = { place: `${file}:${line}:${column}`, cause: messageIn(problem, "message") };
  if (severity === "warning") return where ? say.warningIn({ ...args, where }) : say.warning(args);
  return where ? say.problemIn({ ...args, where }) : say.problem(args);
}
