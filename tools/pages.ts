import { readdir, readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build, type BuildOptions } from "esbuild";
import type { Assets } from "../ui/server/assets.ts";

const WEB = fileURLToPath(new URL("../ui/web/", import.meta.url));

/** Bundles the pages. The result needs nothing from the disk or the internet. */
export async function bundlePages(): Promise<Assets> {
  const [page, icon, script, styles] = await Promise.all([
    readFile(`${WEB}index.html`, "utf8"),
    readFile(`${WEB}icon.svg`, "utf8"),
    bundle({ entryPoints: ["main.tsx"], format: "esm", jsx: "automatic", jsxImportSource: "preact" }),
    bundle({ stdin: { contents: await styleImports(), loader: "css", resolveDir: WEB } }),
  ]);
  return {
    "/": { type: "text/html; charset=utf-8", text: page },
    "/icon.svg": { type: "image/svg+xml", text: icon },
    "/app.js": { type: "text/javascript; charset=utf-8", text: script },
    "/app.css": { type: "text/css; charset=utf-8", text: styles },
  };
}

/** Every CSS file under ui/web, so that a new page need list its own nowhere. Those at the top come first. */
async function styleImports(): Promise<string> {
  const files = (await readdir(WEB, { recursive: true }))
    .filter((file) => file.endsWith(".css"))
    .map((file) => file.replaceAll("\\", "/"))
    .sort()
    .sort((a, b) => Number(a.includes("/")) - Number(b.includes("/")));
  return ["uplot/dist/uPlot.min.css", ...files.map((file) => `./${file}`)].map((file) => `@import "${file}";`).join("");
}

async function bundle(options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    ...options,
    absWorkingDir: WEB,
    bundle: true,
    minify: true,
    write: false,
    // Chrome 109 is the last for Windows 7, which many control rooms still run.
    target: ["chrome109", "firefox115", "safari16.4"],
    logLevel: "silent",
  });
  return outputFiles[0]!.text;
}
