import { nameProblem } from "../../gateway/formats/config/names.ts";
import { PATHS } from "../../gateway/redundancy/pair/api.ts";
import type { Site } from "../../gateway/site/site.ts";
import { UsageError } from "./args.ts";

/** This machine's name: the one given or, in a pair, the node whose addresses it has. */
export function ownNode({ pair }: Site, given: string | undefined): string | undefined {
  if (given && nameProblem(given)) throw new UsageError(`--node "${given}" ${nameProblem(given)!.en}`);
  if (!pair) return given;
  const names = pair.nodes.map(({ name }) => name);
  if (given && names.includes(given.normalize())) return given.normalize();
  const advice = `(try ${names.map((name) => `--node ${name}`).join(" or ")})`;
  if (given) throw new UsageError(`the pair has no node named ${given} ${advice}`);
  const local = new Set(
    Deno.networkInterfaces().map(({ address }) => address).filter((address) => !address.startsWith("127.")),
  );
  const here = pair.nodes.filter((node) => PATHS.some((path) => local.has(node[path] ?? "")));
  if (here.length !== 1) {
    throw new UsageError(`this machine's addresses do not tell which node of the pair it is ${advice}`);
  }
  return here[0]!.name;
}
