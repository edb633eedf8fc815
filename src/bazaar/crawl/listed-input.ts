import type { Field, Input } from "../../protocols/x402/input.ts";
import type { FieldView, InputView } from "../search-view.ts";
import { listedText } from "./listed-text.ts";

const MAX_SHOWN_FIELDS = 16;
const MAX_NAME_LENGTH = 48;
const MAX_TYPE_LENGTH = 24;
const MAX_DESCRIPTION_LENGTH = 100;
const MAX_EXAMPLE_LENGTH = 100;
const PLACEHOLDER = /(?:\/:|%7B)(\w{1,48})/gi;

/** Required fields come first, so that they are the last to be cut. */
export function listedInput(url: URL, input: Input | undefined): InputView | undefined {
  const inPath = [...url.pathname.matchAll(PLACEHOLDER)].map(
    ([, name = ""]): FieldView => ({ name, in: "path", required: true }),
  );
  const described = (input?.fields ?? []).toSorted((a, b) => Number(b.required) - Number(a.required));
  const fields = [...inPath, ...described.slice(0, MAX_SHOWN_FIELDS).map(viewOfField)].slice(0, MAX_SHOWN_FIELDS);
  if (fields.length === 0) return undefined;
  return {
    bodyType: listedText(input?.bodyType, MAX_TYPE_LENGTH) || undefined,
    fields,
    moreFields: inPath.length + described.length - fields.length || undefined,
  };
}

function viewOfField(field: Field): FieldView {
  return {
    name: listedText(field.name, MAX_NAME_LENGTH),
    in: field.in,
    required: field.required,
    type: listedText(field.type, MAX_TYPE_LENGTH) || undefined,
    description: listedText(field.description, MAX_DESCRIPTION_LENGTH) || undefined,
    example: exampleOf(field.example),
  };
}

/** Whole or not at all: an example that was cut would be wrong input. */
function exampleOf(example: unknown): unknown {
  const json = JSON.stringify(example ?? undefined);
  return json && listedText(json, MAX_EXAMPLE_LENGTH) === json && !/\\[ubfr]/.test(json) ? example : undefined;
}
