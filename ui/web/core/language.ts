import { effect, signal } from "@preact/signals";

type Language = "en" | "ko";

const KEY = "twinline.language";

export const language = signal<Language>(firstChoice());

effect(() => void (document.documentElement.lang = language.value));

export function chooseLanguage(choice: Language): void {
  language.value = choice;
  try {
    localStorage.setItem(KEY, choice);
  } catch {
    // Storage is off on some locked-down panels; the choice then lasts until the page is closed.
  }
}

/** Gives a function that returns the texts in the language in use. Korean must have every key that English has. */
export function defineTexts<T>(texts: { en: T; ko: NoInfer<T> }): () => T {
  return () => texts[language.value];
}

function firstChoice(): Language {
  let wishes = [...navigator.languages];
  try {
    wishes = [localStorage.getItem(KEY) ?? "", ...wishes];
  } catch {
    // As above.
  }
  return wishes.find((wish) => /^(en|ko)\b/.test(wish))?.startsWith("ko") ? "ko" : "en";
}
