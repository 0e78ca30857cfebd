import type { Message } from "../../../messages/message.ts";
import { didYouMean, nearestWord } from "../../base/suggest.ts";
import { say } from "./messages.ts";

/** For one section of a site file. Looking for a near name goes through every tag of the site. */
export const MAX_SUGGESTIONS = 20;

/** What to try in place of a tag's name that is not one of `names`. */
export function tagAdvice(name: string, names: readonly string[]): Message {
  const nearest = names.find((known) => known.endsWith(`.${name}`)) ?? nearestWord(name, names);
  return nearest ? didYouMean(nearest) : say.giveFullName;
}
