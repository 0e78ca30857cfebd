import type { VNode } from "preact";
import { Plain } from "./controls.tsx";
import { refreshSoon, sample, shown } from "./state.ts";
import { builderTexts } from "./texts.ts";

/** The station, address and size of the request that is shown or tried. */
export function SampleInputs(): VNode {
  const t = builderTexts();
  const ports = shown.value?.ports ?? [];
  const bound = (key: "station" | "address" | "count") => ({
    value: sample.value[key],
    onInput(text: string): void {
      sample.value = { ...sample.value, [key]: text };
      refreshSoon();
    },
  });
  return (
    <>
      <Plain label={t.choices.station} width="narrow" {...bound("station")} />
      <Plain label={t.choices.address} hint={ports[0]?.first} list="builder-addresses" {...bound("address")} />
      <Plain label={t.keys.count} width="narrow" {...bound("count")} />
      <datalist id="builder-addresses">{ports.map(({ first }) => <option key={first} value={first} />)}</datalist>
    </>
  );
}
