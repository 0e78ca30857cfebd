import { loadSite, memoryNow } from "../../gateway/engineering/editing/load_site.ts";
import { formatProblem, type SiteProblem } from "../../gateway/formats/config/problems.ts";
import type { SiteReport } from "../../gateway/site/site.ts";
import type { Host } from "./command.ts";

/** One mistake repeated down a long tag list would otherwise scroll the first ones away. */
const MOST_PRINTED = 1000;

/** Reads a site file, and prints each of its problems to stderr. */
export async function openSite(path: string, { spawn }: Host): Promise<SiteReport> {
  // The site may be meant for another machine.
  const report = await loadSite(path, spawn, { memory: { ...memoryNow(), freeBytes: Infinity } });
  printProblems(report.problems);
  return report;
}

export function printProblems(problems: SiteProblem[]): void {
  const lines = problems.slice(0, MOST_PRINTED).map(formatProblem);
  if (problems.length > MOST_PRINTED) lines.push(`and at least ${problems.length - MOST_PRINTED} more`);
  if (lines.length > 0) console.error(lines.join("\n"));
}
