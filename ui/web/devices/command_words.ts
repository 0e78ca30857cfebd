import { deviceTexts } from "./texts.ts";

/** A command's or an argument's name as an operator reads it. A cabinet's has its device in front: `plc.stop`. */
export function commandWords(name: string): string {
  const { commandNames } = deviceTexts();
  const own = name.slice(name.lastIndexOf(".") + 1);
  const words = Object.hasOwn(commandNames, own) ? commandNames[own]! : asLabel(own);
  return own === name ? words : `${name.slice(0, -own.length - 1)}: ${words}`;
}

/** `set_point` and `setPoint` as "Set point". */
export function asLabel(name: string): string {
  const words = name.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (capital) => ` ${capital.toLowerCase()}`).replaceAll(
    "_",
    " ",
  );
  return words.charAt(0).toUpperCase() + words.slice(1);
}
