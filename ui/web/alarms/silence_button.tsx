import type { VNode } from "preact";
import { silence, soundBlocked, sounding } from "./sound.ts";
import { alarmTexts } from "./texts.ts";

/** There while the sound plays. */
export function SilenceButton(): VNode | null {
  if (sounding.value === undefined || soundBlocked.value) return null;
  return <button type="button" class="primary silence" onClick={silence}>{alarmTexts().silence}</button>;
}
