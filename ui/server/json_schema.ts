import { z } from "zod";

export type JsonSchema = z.core.JSONSchema.BaseSchema;

/** What a client may send for a schema, in JSON Schema. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const { $schema: _, ...described } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }) {
      // zod leaves out the default of whatever is converted, as each number of a query is.
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
    },
  });
  return described;
}
