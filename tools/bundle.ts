import { builtinModules } from "node:module";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build, type BuildOptions } from "esbuild";
import { bundlePages } from "./pages.ts";
import { WORKER_FILES } from "./workers.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The server, its workers and its pages as one ASCII module, which V8 keeps in one byte a character. */
export async function bundleProgram(): Promise<string> {
  const workers = await Promise.all([...WORKER_FILES].map(async ([name, file]) => {
    const code = await bundle({ stdin: { contents: `import { serve } from "./${file}"; serve();`, resolveDir: ROOT } });
    return [name, gzipSync(code).toString("base64")];
  }));
  const define = {
    BUNDLED_PAGES: JSON.stringify(await bundlePages()),
    BUNDLED_WORKERS: JSON.stringify(Object.fromEntries(workers)),
  };
  return await bundle({ entryPoints: ["main.ts"], define });
}

async function bundle(options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    ...options,
    absWorkingDir: ROOT,
    bundle: true,
    minify: true,
    format: "esm",
    platform: "node",
    // Outside a package, Deno takes Node's own modules only with their prefix.
    alias: Object.fromEntries(
      builtinModules.filter((name) => /^\w+$/.test(name)).map((name) => [name, `node:${name}`]),
    ),
    charset: "ascii",
    legalComments: "eof",
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(Deno.execPath());',
    },
    write: false,
  });
  // esbuild leaves comments and regular expressions as they are, and an escape means the same in both.
  return outputFiles[0]!.text.replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
