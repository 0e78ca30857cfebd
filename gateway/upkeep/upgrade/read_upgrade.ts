import { defineSection } from "../../core/section.ts";
import { duration, list, mapping, scalar } from "../../formats/config/fields.ts";
import { guarded } from "../../formats/config/marks.ts";
import { DEFAULT_CONFIG, type UpgradeSite } from "./api.ts";
import { isPublicKey } from "./signature.ts";

const KEY = scalar(
  { description: "A public key, as twinline key release prints it", type: "string" },
  (text) => isPublicKey(text) ? text : { problem: "is not a public key (twinline key release FILE prints one)" },
);

const FIELDS = {
  trust: list("The keys whose signature a new version must carry", KEY),
  probation: duration("How long a new version must run well; 1m by default", { minMs: 1000, maxMs: 3_600_000 }),
  hang: duration("The silence after which it counts as hung; 10s by default", { minMs: 1000, maxMs: 600_000 }),
};

/** The key `upgrade`. */
export const UPGRADE_SECTION = defineSection({
  fields: { upgrade: guarded(mapping("Upgrades from the page and the command line", FIELDS), "locked") },
  read({ upgrade }): UpgradeSite {
    if (!upgrade) return {};
    const { trust = [], probation = DEFAULT_CONFIG.probationMs, hang = DEFAULT_CONFIG.hangMs } = upgrade;
    return { upgrade: { trust, probationMs: probation, hangMs: hang } };
  },
});
