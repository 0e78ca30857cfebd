/** Whether a name fits a pattern in which `*` stands for any text. */
export function fits(name: string, pattern: string): boolean {
  const [first = "", ...parts] = pattern.split("*");
  const last = parts.pop();
  if (last === undefined || !name.startsWith(first)) return name === pattern;
  let at = first.length;
  for (const part of parts) {
    if ((at = name.indexOf(part, at)) < 0) return false;
    at += part.length;
  }
  return name.length - last.length >= at && name.endsWith(last);
}
