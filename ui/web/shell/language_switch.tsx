import type { VNode } from "preact";
import { chooseLanguage, language } from "../core/language.ts";

/** Names the other language in that language, for someone who cannot read this one. */
export function LanguageSwitch(): VNode {
  const other = language.value === "en" ? "ko" : "en";
  return (
    <button type="button" class="language" lang={other} onClick={() => chooseLanguage(other)}>
      {other === "ko" ? "한국어" : "English"}
    </button>
  );
}
