/** `twinline demo --pair`: this process plays the plant, and runs each node as a process of its own. */

import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { newSecret } from "../../../gateway/access/secrets.ts";
import { stderrLog as log } from "../../../gateway/base/log.ts";
import { type Endpoint, formatEndpoint } from "../../../gateway/core/line/line_url.ts";
import { os } from "../../../gateway/os/os.ts";
import { messageOf } from "../../../messages/error.ts";
import type { DemoNode } from "../../server/shapes.ts";
import type { Host } from "../command.ts";
import { serveControl } from "../control_socket.ts";
import { openSite } from "../site_file.ts";
import { writeDemoSite } from "./demo_site.ts";
import { say } from "./messages.ts";
import { NODE_VARIABLE, type NodeOrder } from "./pair_node.ts";
import { pairedPlant } from "./paired_plant.ts";
import { playDevices } from "./play_devices.ts";

/** With both nodes dead there is no page to restart one from. */
const REVIVE_MS = 3000;
const LAST_PORT = 65_535;

/** Runs the demo in `folder` until `stop`, and gives the exit status. */
export async function runPairDemo(
  host: Host,
  { folder, listen, stop }: { folder: string; listen: Endpoint; stop: Promise<void> },
): Promise<number> {
  await using cleanUp = new AsyncDisposableStack();
  await Deno.writeFile(join(folder, "pair.key"), randomBytes(32));
  const path = await writeDemoSite([pairedPlant], folder);
  const { site } = await openSite(path, host);
  if (!site?.pair) return 1;
  const plant = await playDevices(site, cleanUp);
  plant.move();
  const guest = newSecret();
  const nodes = site.pair.nodes.map(({ name: node }, index) => {
    const port = listen.port && (listen.port + index) % (LAST_PORT + 1);
    return cleanUp.use(new NodeProcess({ node, folder, path, guest, listen: { ...listen, port } }));
  });
  let revive: ReturnType<typeof setTimeout> | undefined;
  cleanUp.defer(() => clearTimeout(revive));
  const restart = (node: NodeProcess): void => void node.start().catch((error) => log.warn(messageOf(error)));
  cleanUp.defer(serveControl(folder, {
    log,
    handlers: {
      async nodes(request) {
        const { node, action } = await request.json();
        const chosen = nodes.find(({ order }) => order.node === node);
        if (chosen && action === "restart") restart(chosen);
        if (chosen && action === "kill") {
          await chosen.kill();
          if (!nodes.some(({ running }) => running)) revive = setTimeout(() => nodes.forEach(restart), REVIVE_MS);
        }
        return Response.json(nodes.map(({ order, running }): DemoNode => ({ node: order.node, running })));
      },
    },
  }));
  const links = await Promise.race([Promise.all(nodes.map((node) => node.start())), stop]);
  if (!links) return 0;
  log.info(say.siteFile({ path }));
  console.log(`Open ${links[0]}#/redundancy\nThe second node is at ${links[1]}`);
  await stop;
  return 0;
}

/** A node ends when its standard input does, so it cannot outlive this process however that ends. */
class NodeProcess {
  readonly order: NodeOrder;
  #child: Deno.ChildProcess | undefined;

  constructor(order: NodeOrder) {
    this.order = order;
  }

  get running(): boolean {
    return this.#child !== undefined;
  }

  /** Gives its signed-in link, once it serves; nothing if it runs already. */
  async start(): Promise<string | undefined> {
    if (this.#child) return undefined;
    const file = os.executable.ownPath();
    const source = file ? [] : ["run", "-A", fileURLToPath(Deno.mainModule)];
    const child = this.#child = new Deno.Command(file ?? Deno.execPath(), {
      args: [...source, "demo", "--pair"],
      env: { [NODE_VARIABLE]: JSON.stringify(this.order) },
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    void child.status.then(() => this.#child = undefined);
    const { value: link } = await child.stdout.pipeThrough(new TextDecoderStream()).getReader().read();
    if (!link) throw new Error(`${this.order.node} did not start at ${formatEndpoint(this.order.listen)}`);
    // A page that is still open finds it again at the same port.
    this.order.listen.port = Number(new URL(link).port || 80);
    return link.trim();
  }

  async kill(): Promise<void> {
    const child = this.#child;
    try {
      if (child) os.processes.kill(child);
    } catch {
      // It has just ended by itself.
    }
    await child?.status;
  }

  /** Its data is about to be removed, so there is nothing to stop gently for. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.kill();
  }
}
