import { DEFAULT_CONFIG, type UpgradeConfig } from "./api.ts";
import { isPublicKey } from "./signature.ts";
import { duration, type Field, list, mappingSchema, readKeys, scalar } from "../../formats/config/fields.ts";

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
export const UPGRADE: Field<UpgradeConfig> = {
  schema: mappingSchema("Upgrades from the page and the command line", FIELDS),
  read(item) {
    const { trust = [], probation = DEFAULT_CONFIG.probationMs, hang = DEFAULT_CONFIG.hangMs } = readKeys(item, FIELDS);
    return { trust, probationMs: probation, hangMs: hang };
  },
};
