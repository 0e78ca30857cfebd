import { startBrowser } from "./browser.ts";
import { playSite } from "./played_site.ts";
import { freePort } from "./site_of.ts";
import { runGateway, scratchFolder } from "./twinline.ts";

/** A Modbus device on a free port of this machine. */
export async function modbusDevice(tags, scan = "100ms") {
  return { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan, tags };
}

/** The real program polling a simulated plant, and a page on which `kim` is signed in, for `await using`. */
export async function startWatchedPlant(source) {
  await using stack = new AsyncDisposableStack();
  const path = stack.use(scratchFolder()).write("site.yaml", source);
  const plant = stack.use(await playSite(source));
  const port = await freePort();
  const watched = {
    plant,
    gateway: await runGateway(path, { port }),
    /** Kills the gateway, and starts it again on the same port. */
    async crash() {
      await watched.gateway.stop("SIGKILL");
      watched.gateway = await runGateway(path, { port });
    },
  };
  stack.defer(() => watched.gateway[Symbol.asyncDispose]());
  const [link] = await watched.gateway.prints(/http:\S+code=\S+/);
  const page = await stack.use(await startBrowser()).open(link);
  await page.locator("input:focus").fill("kim");
  for (const field of await page.locator("input[type=password]").all()) await field.fill("correct horse");
  await page.keyboard.press("Enter");
  await page.locator("[data-feed=live]").waitFor();
  const owned = stack.move();
  return Object.assign(watched, {
    page,
    go: (path) => page.goto(`${watched.gateway.url}/#/${path}`),
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  });
}
