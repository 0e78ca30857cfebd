/** Cabinets in the network lab, each a real process with a cable to both switches, and all on one ring. */
import { randomBytes } from "node:crypto";
import { apiAt, scratchFolder, startTwinline } from "../support/twinline.ts";
import { forward } from "./lab.ts";
import { addressOf, buildNetwork } from "./network.ts";

const WEB = "127.0.0.1:8080";

/** Runs the stations `unit1` and so on, for `await using`. `settings` are more keys of `ring`. */
export async function startRingLab({ size, ...settings }) {
  await using cleanUp = new AsyncDisposableStack();
  const folder = cleanUp.use(scratchFolder());
  const names = Array.from({ length: size }, (_, index) => `unit${index + 1}`);
  const { machines, fail, repair } = await buildNetwork(names, { folder, cleanUp });
  const stations = Object.fromEntries(
    names.map((name) => [name, { a: addressOf(name, "a"), b: addressOf(name, "b") }]),
  );
  folder.write("ring.key", randomBytes(32));
  const urls = {};
  for (const name of names) urls[name] = await forward(await machines[name].door(WEB), cleanUp);
  const kept = cleanUp.move();

  /** Runs a station, again too. `share` and `devices` are those of its site file. */
  async function start(site, { share, ...keys } = {}) {
    const path = folder.write(`${site}.yaml`, {
      site,
      history: false,
      ring: { key_file: "ring.key", stations, share, ...settings },
      ...keys,
    });
    const args = ["run", path, "--data-dir", `${folder.path}/${site}`, "--listen", WEB];
    const running = startTwinline(args, { prefix: machines[site].prefix });
    kept.defer(() => running.stop("SIGKILL"));
    await running.prints(/Twinline is at/);
    return Object.assign(running, apiAt(urls[site]));
  }

  /** Plays devices on a station's own machine. */
  async function play(site, devices) {
    const path = folder.write(`${site}-plant.yaml`, { devices });
    const playing = startTwinline(["simulate", path], { prefix: machines[site].prefix });
    kept.defer(() => playing.stop("SIGKILL"));
    await playing.prints(/ready/);
  }
  return { names, start, play, fail, repair, [Symbol.asyncDispose]: () => kept.disposeAsync() };
}
