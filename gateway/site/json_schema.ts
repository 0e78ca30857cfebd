import { BUILT_IN_DRIVERS } from "../../drivers/registry.ts";
import { mappingSchema } from "../formats/config/fields.ts";
import { englishSchema, type JsonSchema } from "../formats/config/schema.ts";
import { optionFields } from "./driver_options.ts";
import { help } from "./help_messages.ts";
import { DEVICE_FIELDS } from "./read_device.ts";
import { SITE_FIELDS } from "./read_site.ts";
import { SECTION_DRIVERS } from "./sections.ts";

/** The JSON Schema of a site file, for editors. It is made from the fields that check one. */
export function siteSchema(): JsonSchema {
  const polled = BUILT_IN_DRIVERS.map((driver) => ({ name: driver.name, fields: optionFields(driver) }));
  const drivers = [...polled, ...SECTION_DRIVERS.map(({ name, options }) => ({ name, fields: options }))];
  const driver = {
    ...DEVICE_FIELDS.driver,
    schema: { ...DEVICE_FIELDS.driver.schema, examples: drivers.map(({ name }) => name) },
  };
  const device = {
    ...mappingSchema(help.device, { ...DEVICE_FIELDS, driver }),
    allOf: drivers.map((driver) => ({
      if: { properties: { driver: { const: driver.name } } },
      then: { properties: { options: mappingSchema(help.optionsOf({ driver: driver.name }), driver.fields) } },
    })),
  };
  const devices = { ...SITE_FIELDS.devices, schema: { ...SITE_FIELDS.devices.schema, additionalProperties: device } };
  return englishSchema({
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Twinline site file",
    ...mappingSchema(help.site, { ...SITE_FIELDS, devices }),
  });
}
