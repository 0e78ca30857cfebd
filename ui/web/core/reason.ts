import { koreanDescription } from "./korean_descriptions.ts";
import { koreanReason } from "./korean_reasons.ts";
import { language } from "./language.ts";

/** A reason or an error from the gateway, in the language in use. */
export function reasonText(reason: string | undefined): string | undefined {
  return reason && language.value === "ko" ? koreanReason(reason) : reason;
}

/** A tag's description, in the language in use if it is one of the gateway's own. */
export function descriptionText(description: string | undefined): string | undefined {
  return description && language.value === "ko" ? koreanDescription(description) : description;
}
