import { Buffer } from "node:buffer";
import { join } from "node:path";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { formatProblem } from "../../formats/config/problems.ts";
import { checkDraft } from "./check_draft.ts";
import { JOBS } from "./jobs.ts";

/** A site's folder on which drafts are checked with no worker, for `using`. `others` are no part of the site. */
export function draftFolder(files, others = {}) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries({ ...files, ...others })) folder.write(name, text);
  const disk = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]));
  const origin = { path: join(folder.path, "site.yaml"), disk, running: disk };
  return {
    ...folder,
    ask: (job, request) => JOBS[job]({ ...origin, ...request }),
    /** Adds `said`, all that it was refused with, and `text(name)`. */
    async check(draft) {
      const report = await checkDraft({ ...origin, draft, spare: [], node: "north" }).catch((error) => ({ error }));
      const said = report.error?.message ?? report.problems.map(formatProblem).join("\n");
      return { ...report, said, text: (name = "site.yaml") => new TextDecoder().decode(report.files[name]) };
    },
  };
}
