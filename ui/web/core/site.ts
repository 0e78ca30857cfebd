import { computed, signal } from "@preact/signals";
import type { SiteView } from "../../../gateway/core/views/views.ts";

/** Kept fresh by the shell, which shows no page before it is known. */
export const site = signal<SiteView | undefined>(undefined);

/** Every time on the pages is in the site's zone, or in UTC if this browser does not know that zone. */
export const timeZone = computed(() => {
  const timeZone = site.value?.timezone ?? "UTC";
  try {
    new Intl.DateTimeFormat("en", { timeZone });
    return timeZone;
  } catch {
    return "UTC";
  }
});
