import { PATHS } from "../../gateway/redundancy/pair/api.ts";
import { Roles } from "../../gateway/redundancy/pair/roles.ts";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";

/**
 * Two nodes' real role machines on a modelled network, scan thread, disk and witness word. Nothing is awaited, so a
 * minute of faults takes milliseconds. Set a node's or a link's fields at any time.
 */
export class SimulatedPair {
  nowMs = 0;
  word = 0;
  /** Each role change, as `north active alone`. */
  changes = [];
  /** Called after every step. */
  check = () => {};
  #events = [];

  constructor({ seed = 1, heartbeatMs = 25, takeoverMs = 200, periodMs, Machine = Roles } = {}) {
    Object.assign(this, { heartbeatMs, takeoverMs, periodMs, Machine, random: seededRandom(seed) });
    this.nodes = ["north", "south"].map((name) => ({
      name,
      term: 0,
      starts: 0,
      // Towards the other node.
      links: Object.fromEntries(PATHS.map((path) => [path, { loss: 0, delayMs: 1 }])),
      reach: "uu",
      healthy: true,
      witnessUp: true,
      frozenUntilMs: 0,
      contact: { answers: 0, isolations: 0 },
    }));
    [this.north, this.south] = this.nodes;
  }

  other(node) {
    return node === this.north ? this.south : this.north;
  }

  roles() {
    return this.nodes.map(({ roles }) => roles?.role ?? "dead").join(" ");
  }

  writers() {
    return this.nodes.filter(({ roles, rightUntilMs }) => roles && this.nowMs < rightUntilMs);
  }

  start(node) {
    const { takeoverMs, periodMs } = this;
    const run = `${node.name}${++node.starts}`;
    const witness = periodMs && { periodMs, seed: Math.floor(this.random() * 1e6) };
    // Each process has a clock of its own.
    const originMs = this.random() * 1e6;
    const roles = new this.Machine({
      node: node.name,
      run,
      first: node === this.north,
      term: node.term,
      takeoverMs,
      witness,
    }, this.nowMs + originMs);
    Object.assign(node, {
      roles,
      run,
      originMs,
      rightUntilMs: -Infinity,
      frozenUntilMs: 0,
      heardMs: -Infinity,
    });
    const tick = () => {
      node.contact = node.reach.includes("u")
        ? { ...node.contact, answers: node.contact.answers + 1 }
        : { ...node.contact, isolations: node.contact.isolations + 1 };
      this.handle(node, {
        kind: "tick",
        host: { healthy: node.healthy, reach: node.reach, shape: "", contact: node.contact, holdMs: 1100 },
      });
      this.#beat(node);
      this.#inProcess(node, this.heartbeatMs * (1 + this.random() / 10), tick);
    };
    this.#inProcess(node, 0, tick);
  }

  kill(node) {
    node.roles = undefined;
  }

  /** Changes the links from `nodes` on `paths`. */
  link(change, { nodes = this.nodes, paths = PATHS } = {}) {
    for (const node of nodes) for (const path of paths) Object.assign(node.links[path], change);
  }

  advance(ms) {
    const endMs = this.nowMs + ms;
    while (this.#events.at(-1)?.atMs <= endMs) {
      const { atMs, run } = this.#events.pop();
      this.nowMs = atMs;
      run();
      this.check();
    }
    this.nowMs = endMs;
  }

  /** Gives the time that passed until a condition held. */
  until(condition, limitMs = 10_000) {
    const startMs = this.nowMs;
    while (!condition()) {
      if (this.nowMs - startMs > limitMs) {
        throw new Error(`not within ${limitMs} ms: ${condition}; ${this.roles()}; ${this.changes.slice(-6)}`);
      }
      this.advance(1);
    }
    return this.nowMs - startMs;
  }

  handle(node, event) {
    const { roles, originMs } = node;
    const effects = roles.handle(event, this.nowMs + originMs);
    node.rightUntilMs = roles.rightUntilMs - originMs;
    const later = (ms, event) => this.#inProcess(node, ms * this.random(), () => this.handle(node, event));
    for (const effect of effects) {
      if (effect.kind === "role") this.changes.push(`${node.name} ${roles.role} ${roles.cause}`);
      if (effect.kind === "role" || effect.kind === "announce") this.#beat(node);
      if (effect.kind === "unswitched") this.changes.push(`${node.name} unswitched`);
      if (effect.kind === "drain") later(30, { kind: "drained", idle: true });
      if (effect.kind === "save_term") {
        node.term = effect.term;
        later(50, { kind: "term_saved", term: effect.term });
      }
      if (effect.kind === "read_witness") {
        this.#askWitness(node, (reached) => ({ kind: "witness_read", value: reached ? this.word : undefined }));
      }
      if (effect.kind === "write_witness") this.#writeWitness(node, effect.value);
    }
  }

  #writeWitness(node, value) {
    // A process can be frozen between its check and its send, and the write then lands late.
    if (this.freezeInWrite?.(node)) node.frozenUntilMs = this.nowMs + this.random() * 12 * this.periodMs;
    this.#inProcess(node, 0, () =>
      this.#askWitness(node, (reached) => {
        if (reached) this.word = value;
        return { kind: "witness_written", confirmed: reached && this.random() > (this.witnessLoss ?? 0) };
      }));
  }

  #askWitness(node, atDevice) {
    const { roles } = node;
    const legMs = () => this.random() ** 3 * this.periodMs / 4;
    this.#at(this.nowMs + legMs(), () => {
      const event = atDevice(node.witnessUp && this.random() >= (this.witnessLoss ?? 0));
      if (node.roles === roles) this.#inProcess(node, legMs(), () => this.handle(node, event));
    });
  }

  #beat(from) {
    const to = this.other(from);
    const beat = from.roles.beat(this.nowMs + from.originMs);
    for (const path of PATHS) {
      const { loss, delayMs } = from.links[path];
      if (this.random() < loss) continue;
      this.#at(this.nowMs + delayMs * this.random(), () => this.deliver(to, { beat, path }));
    }
    this.onBeat?.(beat, to);
  }

  deliver(to, { beat, path }) {
    if (!to.roles) return;
    this.#inProcess(to, 0, () => {
      const before = to.roles.link.peer;
      this.handle(to, { kind: "frame", beat, path });
      if (to.roles.link.peer !== before) to.heardMs = this.nowMs;
    });
  }

  /** Runs in a node's present process: not once it is dead, and late if it is frozen. */
  #inProcess(node, ms, run) {
    const { roles } = node;
    const due = () =>
      node.roles === roles && (this.nowMs < node.frozenUntilMs ? this.#at(node.frozenUntilMs, due) : run());
    this.#at(this.nowMs + ms, due);
  }

  #at(atMs, run) {
    this.#events.splice(this.#events.findLastIndex((event) => event.atMs > atMs) + 1, 0, { atMs, run });
  }
}
