import { createServer } from "node:net";
import { stringify } from "yaml";
import { formatProblem } from "../../gateway/formats/config/problems.ts";
import { SiteFolder } from "../../gateway/formats/config/site_folder.ts";
import { yamlItems } from "../../gateway/formats/config/yaml_items.ts";
import { readSiteItem } from "../../gateway/site/read_site.ts";

/** The site of a YAML text, or of an object shaped like one, which needs no `site` key. Throws its mistakes. */
export async function siteOf(source, { path = "site.yaml" } = {}) {
  const text = typeof source === "string" ? source : stringify({ site: "test", ...source });
  const problems = [];
  const root = yamlItems(text, { file: "site.yaml", problems });
  const site = root && await readSiteItem(root, new SiteFolder(path));
  if (!site) throw new Error(problems.map(formatProblem).join("\n"));
  return site;
}

/** A loopback port that was free a moment ago, since a line cannot name port 0. */
export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
