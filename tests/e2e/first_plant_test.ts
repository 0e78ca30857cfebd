import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { noBrowser } from "../support/browser.ts";
import { noNamespaces, withLoopbackOnly } from "../support/namespaces.ts";
import { noPymodbus } from "../support/pymodbus.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { noExecutable, startProcess } from "../support/twinline.ts";

testUnless(
  noExecutable ?? noBrowser ?? noPymodbus ?? lacks("socat", "sqlite3", "ip"),
  "the executable, alone in a folder, takes values from pymodbus and DF1 to Chromium and sqlite3, and writes back" +
    (noNamespaces ? "" : ", with no network but loopback"),
  async () => {
    const command = [Deno.execPath(), "run", "-A", fileURLToPath(new URL("first_plant.ts", import.meta.url))];
    await using scenario = startProcess(noNamespaces ? command : withLoopbackOnly(command));
    assert.equal(await scenario.exited, 0, scenario.stderr);
    assert.equal(scenario.stdout, "the first plant ran\n");
  },
);
