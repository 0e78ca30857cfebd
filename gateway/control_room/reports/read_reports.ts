import { resolve } from "node:path";
import { defineSection } from "../../core/section.ts";
import { mapping, text } from "../../formats/config/fields.ts";
import { guarded } from "../../formats/config/marks.ts";
import { say } from "./messages.ts";

export interface ReportsSite {
  /** Where scheduled reports go, if not into the data folder. */
  reportFolder?: string;
}

/** The key `reports`. The reports themselves are saved from their page. */
export const REPORTS_SECTION = defineSection({
  fields: { reports: guarded(mapping(say.sectionHelp, { folder: text(say.folderHelp) }), "locked") },
  read: ({ reports }, { folder }): ReportsSite =>
    reports?.folder ? { reportFolder: resolve(folder.path, reports.folder) } : {},
});
