/** Whole gateways as the stations of a simulated ring. The tests set the tags of `s0`'s device `res` by hand. */
import { Gateway } from "../../gateway/gateway.ts";
import { memoryStore } from "../support/memory_store.ts";
import { siteOf } from "../support/site_of.ts";
import { scratchFolder } from "../support/twinline.ts";
import { SimulatedRing } from "./simulated_ring.ts";

export const SHARES = { share: ["res.*"] };
export const READS = { devices: { far: { driver: "ring", options: { station: "s0" } } } };

class SimulatedGateway {
  warnings = [];
  /** How far its time of day is from the true one. */
  offsetMs = 0;
  /** How many stations it has started. */
  stations = 0;
  store = memoryStore();
  #ring;
  #at;
  #life;

  constructor(ring, at) {
    this.#ring = ring;
    this.#at = at;
  }

  get table() {
    return this.gateway.tags;
  }

  async start(source) {
    const ring = this.#ring;
    const life = this.#life = { waiting: undefined, over: false };
    const run = (work) => life.over || (life.waiting ? life.waiting.push(work) : work());
    // No two machines have one monotonic clock.
    const bootMs = ring.random() * 1e6;
    this.gateway = new Gateway({
      clock: {
        now: () => ring.clock.now() + bootMs,
        utc: () => ring.clock.utc() + this.offsetMs,
        after(ms, work) {
          let isCancelled = false;
          const cancel = ring.clock.after(ms, () => run(() => isCancelled || work()));
          return () => (isCancelled = true, cancel());
        },
      },
      log: { info() {}, warn: (message) => this.warnings.push(message.en) },
      ...this.store,
      startStation: (setup, { tell }) => {
        const runner = ring.attach(setup, (message) => ring.clock.after(0, () => run(() => tell(message))));
        this.stations++;
        return { send: (message) => runner.take(structuredClone(message)), close: () => ring.stop(this.#at) };
      },
    });
    await this.apply(source);
  }

  async apply({ share, ...rest } = {}) {
    using folder = scratchFolder();
    folder.write("key", "k".repeat(32));
    const { config } = this.#ring;
    const stations = Object.fromEntries(config.stations.map(({ name, nodes }) => [name, nodes[0]]));
    const source = { site: `s${this.#at}`, ring: { key_file: "key", stations, share }, ...rest };
    await this.gateway.apply({ ...await siteOf(source, { path: `${folder.path}/site.yaml` }), ring: config });
  }

  kill() {
    this.#life.over = true;
    this.#ring.stop(this.#at);
  }

  /** The scan thread stands still, and the station's worker runs on. */
  stall() {
    this.#life.waiting = [];
  }

  resume() {
    const { waiting } = this.#life;
    this.#life.waiting = undefined;
    for (const work of waiting) work();
  }

  /** Sets tags, as `{ "res.level": 1 }`, and commits. One that is new is added, with `info`. */
  set(values, info) {
    const { table, gateway: { clock } } = this;
    for (const [name, value] of Object.entries(values)) {
      const type = { number: "float64", boolean: "bool", string: "string" }[typeof value];
      const id = table.find(name) ?? table.add({ name, device: name.split(".")[0], type, ...info }, clock.utc());
      if (type === "string") table.setText(id, value);
      else table.set(id, Number(value));
    }
    table.commit(clock.utc());
  }

  read(name) {
    const id = this.table.find(name);
    return id === undefined ? undefined : this.table.reading(id);
  }

  shows(name, value, quality = "good") {
    return this.#ring.clock.until(
      () => this.read(name)?.value === value && this.read(name).quality === quality,
      10_000,
    );
  }

  /** Every change of a tag from now on. */
  watch(name) {
    const seen = [];
    this.table.subscribe((ids) => ids.includes(this.table.find(name)) && seen.push(this.read(name)));
    return seen;
  }

  get alarms() {
    return [...this.gateway.alarms.standing.values()].filter(({ active }) => active).map(({ source }) => source)
      .filter((source) => /^(ring|device|system\.unread)\./.test(source));
  }
}

/** Starts a gateway for each site, and waits until all judge. `s0` shares `res.level`, and `s1` reads it as `far`. */
export async function sharingRing({ sites = [SHARES, READS, {}], seed } = {}) {
  const ring = new SimulatedRing({ size: sites.length, seed, bare: true });
  const nodes = ring.all.map((at) => new SimulatedGateway(ring, at));
  for (const [at, site] of sites.entries()) await nodes[at].start(site);
  nodes[0].set({ "res.level": 1 });
  await ring.clock.until(() => ring.all.every((at) => ring.sights[at]?.faults));
  return { ring, clock: ring.clock, nodes, sharer: nodes[0], reader: nodes[1] };
}
