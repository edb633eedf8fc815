import * as z from "zod";
import { cardView } from "../../src/cards/views.ts";
import { readToolsets } from "../../src/config/toolsets.ts";
import { paymentView } from "../../src/spending/payment.ts";
import type { Tool } from "../../src/tools/define-tool.ts";
import { toolsIn } from "../../src/tools/toolsets.ts";
import { code, table } from "./markdown.ts";

type Schema = z.core.JSONSchema.JSONSchema;

interface Field {
  field: string;
  schema: Schema;
  required: boolean;
}

const WIDTH = 100;

/** Shapes that several results hold. Each is shown once, and elsewhere by its name. */
const SHARED: Record<string, Schema> = { Payment: z.toJSONSchema(paymentView), Card: z.toJSONSchema(cardView) };

export function toolBlocks(): Record<string, string> {
  const every = readToolsets("all");
  const toolsets = every.ok ? every.value : [];
  const links = (tools: Tool[]): string => tools.map(({ name }) => `[${code(name)}](#${name})`).join(", ");
  return {
    toolsets: table(
      ["toolset", "tools"],
      toolsets.map((toolset) => [code(toolset), links(toolsIn([toolset]))]),
    ),
    ...Object.fromEntries(toolsIn(toolsets).map((tool) => [tool.name, describe(tool)])),
    ...Object.fromEntries(Object.entries(SHARED).map(([name, schema]) => [name, shape(name, schema)])),
  };
}

function describe({ name, description, input, output }: Tool): string {
  const rows = fieldsOf(z.toJSONSchema(input, { io: "input" })).map(({ field, schema }) => [
    // zod's JSON Schema calls an argument optional if it is preprocessed and then piped, so the parser is asked.
    z.safeParse(input.shape[field], undefined).success ? code(field) : `${code(field)} (required)`,
    code(typeOf(schema)),
    schema.description ?? "",
  ]);
  return [
    `### ${code(name)}`,
    `> ${description}`,
    rows.length > 0 ? table(["argument", "type", "description"], rows) : "It takes no arguments.",
    shape("Result", z.toJSONSchema(output)),
  ].join("\n\n");
}

/** Not marked as TypeScript, which Biome would spread to a line for each field. */
function shape(name: string, schema: Schema): string {
  return ["```text", `${name} {`, ...linesOf(schema, "  "), "}", "```"].join("\n");
}

/** Short members share a line. An object that is too long for one is opened up. */
function linesOf(object: Schema, indent: string): string[] {
  const lines: string[] = [];
  let room = 0;
  for (const field of fieldsOf(object)) {
    const member = `${memberOf(field)};`;
    const inner = field.schema.anyOf?.[0] ?? (field.schema.items ? asSchema(field.schema.items) : field.schema);
    if (member.length < room) lines.push(`${lines.pop()} ${member}`);
    else if (member.length <= WIDTH || !inner.properties) lines.push(indent + member);
    else {
      const [opening, closing] = [member.slice(0, member.indexOf("{") + 1), member.slice(member.lastIndexOf("}"))];
      lines.push(indent + opening, ...linesOf(inner, `${indent}  `), indent + closing);
    }
    room = member.length > WIDTH ? 0 : WIDTH - (lines.at(-1)?.length ?? 0);
  }
  return lines;
}

function fieldsOf({ properties = {}, required = [] }: Schema): Field[] {
  return Object.entries(properties).map(([field, schema]) => ({
    field,
    schema: asSchema(schema),
    required: required.includes(field),
  }));
}

function memberOf({ field, schema, required }: Field): string {
  return `${field}${required ? "" : "?"}: ${typeOf(schema)}`;
}

function typeOf(schema: Schema): string {
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(" | ");
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(" | ");
  if (Array.isArray(schema.type)) return schema.type.join(" | ");
  if (schema.type === "integer") return "number";
  if (schema.type === "array") return `${typeOf(asSchema(schema.items))}[]`;
  if (schema.type !== "object") return schema.type ?? "any";

  const members = fieldsOf(schema).map(memberOf);
  const same = ([, shared]: [string, Schema]): boolean =>
    JSON.stringify(shared.properties) === JSON.stringify(schema.properties);
  return Object.entries(SHARED).find(same)?.[0] ?? (members.length > 0 ? `{ ${members.join("; ")} }` : "object");
}

function asSchema(value: Schema | boolean | unknown[] | undefined): Schema {
  return typeof value === "object" && !Array.isArray(value) ? value : {};
}
