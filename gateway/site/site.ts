/** A site file once it is checked and resolved: the core, and each section's part. */

import type { Endpoint } from "../core/line/line_url.ts";
import type { CoreSite } from "../core/site.ts";
import type { SiteProblem } from "../formats/config/problems.ts";
import type { Footprint } from "./footprint.ts";
import type { HttpsConfig } from "./read_https.ts";
import type { SectionParts } from "./sections.ts";

export interface Site extends CoreSite, SectionParts {
  listen?: Endpoint;
  https?: HttpsConfig;
}

/** What reading a site file gives: a site unless there is an error. */
export interface SiteReport {
  site?: Site;
  problems: SiteProblem[];
  /** The content of each file that was read, by its path from the site file's folder. */
  files: Record<string, Uint8Array>;
  /** Every file that it names, key files included. */
  named?: string[];
  footprint?: Footprint;
}
