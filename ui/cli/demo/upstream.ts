import { every } from "../../../gateway/base/clock.ts";
import { type DemoBroker, startBroker } from "./broker.ts";
import { say } from "./messages.ts";
import type { Scene } from "./scene.ts";

const STEP_MS = 20_000;
/** The broker is away for the last step of every so many. */
const STEPS = 9;

/** Publishing to a broker of the demo's own, which now and then goes away, so that a backlog grows and drains. */
export function upstream(): Scene {
  let url: string;
  let broker: DemoBroker;
  return {
    site({ tcp }) {
      url = tcp().replace("tcp:", "mqtt:");
      return { mqtt: { url, backlog_rate: 500 } };
    },
    async prepare() {
      broker = await startBroker(url);
    },
    start({ gateway: { clock, log } }) {
      log.info(say.publishes({ url }));
      let step = 0;
      return every(clock, STEP_MS, () => broker.setDown(++step % STEPS === STEPS - 1));
    },
  };
}
