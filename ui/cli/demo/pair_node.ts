/** One node of `twinline demo --pair`: a gateway like any other, with the routes behind the demo's buttons. */

import { join } from "node:path";
import { z } from "zod";
import type { Endpoint } from "../../../gateway/core/line/line_url.ts";
import { json } from "../../server/body.ts";
import { passedOn } from "../../server/fields.ts";
import { fail } from "../../server/refusal.ts";
import { type Route, route } from "../../server/route.ts";
import type { Host } from "../command.ts";
import { askControl } from "../control_socket.ts";
import { startServing } from "../serving.ts";
import { openSite } from "../site_file.ts";
import { say } from "./messages.ts";

/** Holds a {@link NodeOrder} as JSON. Unlike the arguments, it is hidden from the machine's other users. */
export const NODE_VARIABLE = "TWINLINE_DEMO_NODE";

export interface NodeOrder {
  node: string;
  /** The demo's folder, and the site file in it. */
  folder: string;
  path: string;
  listen: Endpoint;
  /** The sign-in that both nodes take. */
  guest: string;
}

/** Prints its signed-in link, and runs until its standard input ends. */
export async function runDemoNode(host: Host, { node, folder, path, listen, guest }: NodeOrder): Promise<number> {
  const report = await openSite(path, host);
  const { gateway, server } = await startServing(host, {
    folder: join(folder, node),
    listen,
    node,
    extraRoutes: nodeRoutes(folder),
  });
  await gateway.editor.start(report, { path, spawn: host.spawn });
  console.log(await server.signInLink("demo", guest));
  await Deno.stdin.readable.pipeTo(new WritableStream());
  return 0;
}

/** The process that holds the nodes judges it. */
const ORDER = z.object({ node: passedOn(z.string()), action: passedOn(z.string()) });

function nodeRoutes(folder: string): Route[] {
  const ask = async (order: object): Promise<Response> => {
    const answer = await askControl(folder, { name: "nodes", body: JSON.stringify(order) });
    return answer ? Response.json(await answer.json()) : fail(503, say.ending);
  };
  return [
    { method: "GET", path: "/api/demo/nodes", role: "viewer", handle: () => ask({}) },
    route({
      method: "POST",
      path: "/api/demo/nodes",
      role: "operator",
      body: json(ORDER),
      handle: (_c, _, { body }) => ask(body),
    }),
  ];
}
