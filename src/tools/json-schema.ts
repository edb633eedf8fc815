import * as z from "zod";
import { isObject, type JsonObject } from "../core/json.ts";

/** Keywords that some clients reject, or that cost tokens and tell a model nothing. */
const DROPPED = ["propertyNames", "minimum", "maximum"];

const ANY_JSON = ["string", "object", "array", "number", "boolean", "null"].map((type) =>
  type === "array"
    ? { type, items: { anyOf: ["string", "object", "number", "boolean"].map((item) => ({ type: item })) } }
    : { type },
);

/** JSON Schema in the plain dialect that every client takes. Results stay open, so that fields can be added. */
export function portableSchema(schema: z.ZodType, io: "input" | "output"): JsonObject {
  const { $schema: _dialect, ...converted } = z.toJSONSchema(schema, {
    io,
    override: ({ jsonSchema, zodSchema }) => {
      for (const keyword of DROPPED) delete jsonSchema[keyword];
      if (
        io === "output" ||
        (isObject(jsonSchema.additionalProperties) && Object.keys(jsonSchema.additionalProperties).length === 0)
      ) {
        delete jsonSchema.additionalProperties;
      }
      if (zodSchema._zod.def.type === "unknown") Object.assign(jsonSchema, { anyOf: ANY_JSON });
    },
  });
  if (io === "input" && schema instanceof z.ZodObject) converted.required = requiredIn(schema);
  return JSON.parse(JSON.stringify(converted, withoutTypeLists));
}

/** zod takes an argument that is preprocessed for one that may be left out. */
function requiredIn({ shape }: z.ZodObject): string[] | undefined {
  const names = Object.keys(shape).filter((name) => !z.safeParse(shape[name], undefined).success);
  return names.length > 0 ? names : undefined;
}

/** zod merges a union of plain types into one list of types, after any override has run. */
function withoutTypeLists(_key: string, value: unknown): unknown {
  if (!isObject(value) || !Array.isArray(value.type)) return value;
  const { type: types, ...rest } = value;
  return { ...rest, anyOf: types.map((type: unknown) => ({ type })) };
}
