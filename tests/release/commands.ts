import assert from "node:assert/strict";
import { twinline } from "../support/twinline.ts";
import { assertKept } from "./compare.ts";
import { RELEASE, TODAY } from "./release.ts";

/** A command's `{status, stdout, stderr}` in the release and in today's build. */
export function runBoth(args, options) {
  return Promise.all([RELEASE, TODAY].map(({ program }) => twinline(args, { program, ...options })));
}

/** Asserts that both builds end and print alike, and gives the release's result. JSON may gain fields. */
export async function assertAlike(args, { compare, ...options } = {}) {
  const [released, today] = (await runBoth(args, options)).map(({ status, stdout, stderr }) => ({
    status,
    stdout: /^[[{]/.test(stdout) ? JSON.parse(stdout) : stdout.split("\n"),
    stderr: stderr.split("\n"),
  }));
  assertKept({ [args.join(" ")]: released }, { [args.join(" ")]: today }, compare);
  return released;
}

/** As {@link assertAlike}, for a command that must end with this status. */
export async function assertEnds(status, args, options) {
  const released = await assertAlike(args, options);
  assert.equal(released.status, status, `${args.join(" ")}: ${released.stderr.join("\n")}`);
  return released;
}
