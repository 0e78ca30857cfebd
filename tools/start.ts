// Runs the source tree as the executable would run, bundling the pages when they are needed.
import { runCommand } from "../ui/cli/commands.ts";
import { spawnWorker } from "./workers.ts";

Deno.exit(
  await runCommand(Deno.args, {
    spawn: spawnWorker,
    pages: async () => (await import("./pages.ts")).bundlePages(),
  }),
);
