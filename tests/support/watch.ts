/** Looks at a running gateway's dual lines through its API. */
import { waitFor } from "./wait.ts";

/** Waits until every device answers well on both of its lines. */
export function bothLinesGood(gateway) {
  const good = ({ lines }) => lines.a.health === "good" && lines.b.health === "good";
  return waitFor(async () => (await gateway.api("/api/devices")).every(good), { what: "both lines are good" });
}

/** The line of each device, such as `"aab"`. */
export async function linesInUse(gateway) {
  return (await gateway.api("/api/devices")).map(({ line }) => line).join("");
}

/** Puts every device back on line A, which also opens its latch. */
export async function backToLineA(gateway) {
  for (const { name } of await gateway.api("/api/devices")) {
    const order = () => gateway.api(`/api/devices/${name}/line`, { body: { action: "switch", line: "a" } });
    await waitFor(async () => (await order()).outcome === "done");
  }
}

/** The history of a tag that changes at each read, from a time until it has been read after this call. */
export async function samplesSince(gateway, { tag, fromMs }) {
  const untilMs = Date.now();
  return await waitFor(async () => {
    const { samples } = await gateway.api(`/api/history?tag=${tag}&from=${new Date(fromMs).toISOString()}`);
    return Date.parse(samples.at(-1).time) > untilMs && samples;
  }, { what: `${tag} is being read` });
}

/** What is wrong with the samples of a tag that only rises. */
export function flawsOf(samples) {
  return samples.flatMap(({ time, value, quality }, index) => {
    if (quality !== "good") return `${quality} at ${time}`;
    return value < samples[index - 1]?.value ? `an older value at ${time}` : [];
  });
}
