import { createHash } from "node:crypto";
import { legalName, nameProblem } from "../../formats/config/names.ts";
import { SITE_LIMITS } from "../../formats/config/problems.ts";

/** A metric of a device or, where `device` is empty, of the node. */
interface Origin {
  device: string;
  metric: string;
}

/** The nearest legal name below the cabinet's. Sparkplug's folders become parts. `exact`: no character had to go. */
export function plainName({ device, metric }: Origin): { name: string; exact: boolean } {
  const parts = `${device && `${device}/`}${metric}`.normalize().split(/[./]/);
  const name = parts.map((part) => nameProblem(part) ? legalName(part) : part).join(".");
  const cut = name.slice(0, SITE_LIMITS.nameChars).replace(/[.\ud800-\udbff]+$/, "");
  return { name: cut, exact: cut === parts.join(".") };
}

/** The plain name or, if another metric has it, that name with a mark which depends on this metric alone. */
export function freeName(origin: Origin, isTaken: (name: string) => boolean): string {
  let { name } = plainName(origin);
  while (isTaken(name)) {
    name += `_${createHash("sha256").update(`${origin.device}/${origin.metric}`).digest("hex").slice(0, 6)}`;
  }
  return name;
}
