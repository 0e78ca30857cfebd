/** A copy in which each message is its English, and a worded field has nothing beside it but an alarm's `messageKo`. */
export function english(value) {
  if (Array.isArray(value)) return value.map(english);
  if (value === null || typeof value !== "object" || Object.getPrototypeOf(value) !== Object.prototype) return value;
  if ("code" in value && "en" in value && "ko" in value) return value.en;
  const isBeside = (key) =>
    /.(Ko|Code)$/.test(key) && key.replace(/(Ko|Code)$/, "") in value && (key !== "messageKo" || "severity" in value);
  return Object.fromEntries(Object.entries(value).filter(([key]) => !isBeside(key)).map(([k, v]) => [k, english(v)]));
}
