import { defineSection } from "../../core/section.ts";
import { duration, list, mapping, scalar } from "../../formats/config/fields.ts";
import { guarded } from "../../formats/config/marks.ts";
import { DEFAULT_CONFIG, type UpgradeSite } from "./api.ts";
import { say } from "./messages.ts";
import { isPublicKey } from "./signature.ts";

const KEY = scalar<string>(
  { description: say.keyHelp, type: "string" },
  (text) => isPublicKey(text) ? text : { problem: say.notAKey },
);

const FIELDS = {
  trust: list(say.trustHelp, KEY),
  probation: duration(say.probationHelp, { minMs: 1000, maxMs: 3_600_000 }),
  hang: duration(say.hangHelp, { minMs: 1000, maxMs: 600_000 }),
};

/** The key `upgrade`. */
export const UPGRADE_SECTION = defineSection({
  fields: { upgrade: guarded(mapping(say.sectionHelp, FIELDS), "locked") },
  read({ upgrade }): UpgradeSite {
    if (!upgrade) return {};
    const { trust = [], probation = DEFAULT_CONFIG.probationMs, hang = DEFAULT_CONFIG.hangMs } = upgrade;
    return { upgrade: { trust, probationMs: probation, hangMs: hang } };
  },
});
