import type { OptionSpec, OptionValues, PolledDriver } from "../../drivers/driver.ts";
import type { Message } from "../../messages/message.ts";
import { boolean, choice, duration, type Field, integer, readKeys, required, text } from "../formats/config/fields.ts";
import type { Item } from "../formats/config/item.ts";
import type { SiteFolder } from "../formats/config/site_folder.ts";
import { readFileOption } from "./file_option.ts";
import { say } from "./messages.ts";

function fieldOf(spec: OptionSpec): Field<number | string | boolean> {
  switch (spec.kind) {
    case "integer":
      return integer(spec.help, spec);
    case "choice":
      return choice(spec.help, spec.choices);
    case "boolean":
      return boolean(spec.help);
    case "duration":
      return duration(spec.help, { minMs: 0, maxMs: 3_600_000 });
    case "text":
    case "file":
      return text(spec.help);
  }
}

function exampleOf(spec: OptionSpec): string | Message {
  if (spec.kind === "choice") {
    return spec.choices.reduce<string | Message>((first, second) => first ? say.either({ first, second }) : second, "");
  }
  return spec.kind === "integer" ? say.range({ min: spec.min, max: spec.max }) : say.anyValue({ help: spec.help });
}

/** The keys under `options` for a driver. */
export function optionFields(driver: PolledDriver): Record<string, Field<number | string | boolean>> {
  return Object.fromEntries(
    Object.entries(driver.options).map(([key, spec]) => [
      key,
      spec.default !== undefined || spec.optional ? fieldOf(spec) : required(fieldOf(spec), exampleOf(spec)),
    ]),
  );
}

/** A driver's options with nothing given. */
export function defaultOptions(driver: PolledDriver): OptionValues {
  return Object.fromEntries(Object.entries(driver.options).map(([key, spec]) => [key, spec.default]));
}

/** Reads a device's options. One that is wrong keeps its default, so that the device's addresses can still be checked. */
export function readOptions(
  device: Item,
  { driver, folder }: { driver: PolledDriver; folder: SiteFolder },
): { values: OptionValues; complete: boolean } {
  const fields = optionFields(driver);
  const item = device.get("options") ?? device.empty("options");
  const values = { ...defaultOptions(driver), ...readKeys(item, fields) };
  for (const [key, spec] of Object.entries(driver.options)) {
    if (spec.kind !== "file" || values[key] === undefined) continue;
    values[key] = readFileOption(String(values[key]), { item: item.get(key)!, spec, folder });
  }
  return {
    values,
    complete: Object.entries(fields).every(([key, field]) => !field.required || values[key] !== undefined),
  };
}
