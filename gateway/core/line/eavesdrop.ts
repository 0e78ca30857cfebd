import type { Memory } from "../../../drivers/driver.ts";
import type { Station } from "./job.ts";
import type { LineConfig } from "./line_url.ts";

const BLANK: Memory = { read: ({ length }) => new Uint8Array(length), write: () => true };

/**
 * Gives a listener that calls `heard` at each valid request to one of these stations, so that noise cannot pass for
 * another master. A request is what the driver's simulator would answer; where there is none, any byte counts.
 */
export function eavesdrop(
  stations: Station[],
  { line, heard }: { line: LineConfig; heard(): void },
): (bytes: Uint8Array) => void {
  const takers: ((bytes: Uint8Array) => void)[] = [];
  const guarded = (run: () => void): void => {
    try {
      run();
    } catch {
      // A plug-in's simulator that fails has told nothing, so the bus counts as used.
      heard();
    }
  };
  for (const [driver, own] of Map.groupBy(stations, ({ driver }) => driver)) {
    const devices = own.map(({ options }) => ({ options, memory: BLANK, running: true, fault: 0 }));
    const { framing, charMs } = line;
    const wire = {
      framing,
      charMs,
      send: (): undefined => void heard(),
      onBytes: takers.push.bind(takers),
      after: () => () => {},
    };
    if (driver.simulate) guarded(() => driver.simulate!(wire, () => devices));
    else takers.push(heard);
  }
  return (bytes) => takers.forEach((take) => guarded(() => take(bytes)));
}
