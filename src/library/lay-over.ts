import { type Environment, VARIABLE_NAMES } from "../config/variables.ts";
import { isObject } from "../core/json.ts";
import { nearest, oneLine } from "../core/text.ts";
import type { PurserSettings } from "./settings.ts";

const VALUE_TYPES = ["string", "number", "boolean", "undefined"];
const MAX_EDITS = 3;

/** Throws for a setting that would be ignored: with `{ home }`, money would be spent from the default folder. */
export function layOver(environment: Environment, settings: PurserSettings): Environment {
  if (!isObject(settings) || Symbol.iterator in settings || "then" in settings) {
    throw new TypeError('openPurser takes an object of settings, such as { PURSER_HOME: "/var/lib/till" }.');
  }
  const given = new Map<string, string>();
  for (const [name, value] of Object.entries(settings)) {
    if (!VARIABLE_NAMES.includes(name)) throw new TypeError(`"${oneLine(name, 40)}" is not a setting. ${hint(name)}`);
    if (!VALUE_TYPES.includes(typeof value)) throw new TypeError(`${name} must be a string, a number or a boolean.`);
    if (value !== undefined) given.set(name, String(value));
  }
  // Variables are read in any letter case, so every spelling gives way.
  const kept = Object.entries(environment).filter(([name]) => !given.has(name.trim().toUpperCase()));
  return Object.fromEntries([...kept, ...given]);
}

function hint(typed: string): string {
  const [meant] = [typed, `PURSER_${typed}`]
    .map((spelling) => nearest(spelling, VARIABLE_NAMES))
    .filter(({ edits }) => edits <= MAX_EDITS)
    .sort((a, b) => a.edits - b.edits);
  return meant ? `Did you mean ${meant.name}?` : `The settings are ${VARIABLE_NAMES.join(", ")}.`;
}
