import { isObject, parseJson } from "../core/json.ts";
import type { Answer } from "../spending/answers.ts";

/** Nothing longer is an error in disguise. */
const MAX_HOLLOW_LENGTH = 2000;

export function missingFields({ content }: Pick<Answer, "content">, expected: readonly string[] = []): string[] {
  const json = expected.length > 0 && "text" in content ? parseJson(content.text) : undefined;
  const step = (value: unknown, name: string): unknown =>
    (isObject(value) || Array.isArray(value)) && Object.hasOwn(value, name) ? Reflect.get(value, name) : undefined;
  return expected.filter((path) => step(json, path) === undefined && path.split(".").reduce(step, json) === undefined);
}

/** False for a success that is empty, or that says in its body that it failed. */
export function isSubstantial({ content }: Pick<Answer, "content">): boolean {
  if (!("text" in content)) return content.bytes.length > 0;
  if (content.text.length > MAX_HOLLOW_LENGTH) return true;
  const json = parseJson(content.text);
  if (!isObject(json))
    return content.text.trim() !== "" && json !== null && !(Array.isArray(json) && json.length === 0);
  return Object.keys(json).length > 0 && !json.error && json.success !== false && json.ok !== false;
}
