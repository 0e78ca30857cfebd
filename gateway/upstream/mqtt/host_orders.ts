/** What a host's NCMD or DCMD asks. */
import { createHash } from "node:crypto";
import type { Deed } from "./payloads.ts";
import type { RemoteOrder } from "./remote_orders.ts";
import type { Catalogue } from "./sparkplug_catalogue.ts";
import { COMMAND_PREFIX } from "../../formats/sparkplug/names.ts";
import { type Metric, type Payload, valueOf } from "../../formats/sparkplug/payload.ts";

/**
 * The orders of a DCMD. Sparkplug gives them no id, so each is named after its message: the same bytes, which hold the
 * time of sending, are the same order.
 */
export function deviceOrders(
  { timeMs = NaN, metrics }: Payload,
  { device, bytes, catalogue }: { device: string; bytes: Uint8Array; catalogue: Catalogue },
): RemoteOrder[] {
  const digest = createHash("sha256").update(device).update(bytes).digest("base64url").slice(0, 22);
  return metrics.flatMap((metric, index) => {
    const deed = deedOf(metric, { device, catalogue });
    return deed ? [{ id: `${digest}.${index}`, timeMs, deed }] : [];
  });
}

function deedOf(metric: Metric, { device, catalogue }: { device: string; catalogue: Catalogue }): Deed | undefined {
  const { name, alias } = metric;
  if (name?.startsWith(COMMAND_PREFIX)) {
    return metric.value === true ? { device, command: name.slice(COMMAND_PREFIX.length) } : undefined;
  }
  const entry = name ? catalogue.byName.get(`${device}.${name}`) : catalogue.byAlias.get(Number(alias));
  // One that is not known goes on under a name that no tag has, and is refused like any other.
  if (entry?.info.device !== device) return { tag: `${device}.${name || `#${alias}`}`, value: null };
  return { tag: entry.info.name, value: valueOf(metric, entry.datatype) };
}
