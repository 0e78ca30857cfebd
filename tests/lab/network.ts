import { openNamespace } from "./namespace.ts";

const NETS = { a: "192.0.2", b: "198.51.100", sync: "203.0.113" };
const SIDES = ["a", "b"];

/** The address of a node (`north` is 1, `south` 2) or of a device (`unit1` is 11) on `a`, `b` or `sync`. */
export function addressOf(name, path) {
  return `${NETS[path]}.${{ north: 1, south: 2 }[name] ?? 10 + Number(/^unit(\d+)$/.exec(name)[1])}`;
}

/** Two switches, each machine cabled to both, and with `sync` a cable between north and south. */
export async function buildNetwork(names, { sync, ...setup }) {
  const [rack, ...spaces] = await Promise.all(["rack", ...names].map(() => openNamespace(setup)));
  const machines = Object.fromEntries(names.map((name, index) => [name, spaces[index]]));
  const pathsOf = (name) => sync && !name.startsWith("unit") ? [...SIDES, "sync"] : SIDES;
  const portsOn = (path) => names.filter((name) => pathsOf(name).includes(path)).map((name) => `${name}-${path}`);
  // The sync cable has a joint in the rack, so that it is cut as the others are, and both ends lose carrier.
  await rack.ip(
    ...Object.keys(NETS).flatMap((path) => [`link add switch-${path} type bridge`, `link set switch-${path} up`]),
    ...names.flatMap((name) =>
      pathsOf(name).flatMap((path) => [
        `link add ${name}-${path} type veth peer name eth-${path} netns ${machines[name].pid}`,
        `link set ${name}-${path} master switch-${path} up`,
      ])
    ),
  );
  for (const name of names) {
    await machines[name].ip(
      ...pathsOf(name).flatMap((path) => [
        `address add ${addressOf(name, path)}/24 dev eth-${path}`,
        `link set eth-${path} up`,
      ]),
    );
  }

  function portsOf(element) {
    const [kind, name, side] = element.split(".");
    const ports = { switch: () => portsOn(name), sync: () => portsOn("sync"), cable: () => [`${name}-${side}`] }[kind];
    if (!ports) throw new Error(`the lab's network has no ${element}`);
    return ports();
  }

  return {
    machines,
    /**
     * Breaks `switch.a`, `cable.north.a`, `cable.unit1.b` or `sync`. With `carrier` the cards keep theirs, and frames
     * just vanish: a switch that hangs, or a break behind a media converter. That is the default for a switch.
     */
    fail(element, { carrier = element.startsWith("switch") } = {}) {
      if (carrier && element.startsWith("switch")) return rack.ip(`link set ${element.replace(".", "-")} down`);
      return rack.ip(...portsOf(element).map((port) => `link set ${port} ${carrier ? "nomaster" : "down"}`));
    },
    /** Mending a switch mends its cables too. */
    repair(element) {
      return rack.ip(
        ...element.startsWith("switch") ? [`link set ${element.replace(".", "-")} up`] : [],
        ...portsOf(element).map((port) => `link set ${port} master switch-${port.split("-")[1]} up`),
      );
    },
  };
}
