import { accept, type Refusal, type Result } from "../core/errors.ts";
import { nearest } from "../core/text.ts";
import { badVariable, quoted } from "./bad-config.ts";
import { typedValue } from "./typed-value.ts";
import { type Environment, readVariable } from "./variables.ts";

const TOOLSETS = ["core", "skills", "mcp", "cards"] as const;
export type Toolset = (typeof TOOLSETS)[number];

const ALL = "all";
const NAMES: readonly string[] = [...TOOLSETS, ALL];

/** `core` is among them whether or not it is named. */
export function readToolsets(typed = ""): Result<Toolset[]> {
  const names = typed
    .toLowerCase()
    .split(/[\s,;+[\]]+/)
    .flatMap((piece) => typedValue(piece) ?? []);
  const unknown = names.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) return noSuchToolset(unknown);
  return accept(TOOLSETS.filter((toolset) => toolset === "core" || names.includes(toolset) || names.includes(ALL)));
}

/** A server with a bad setting still starts, since its tools' results are the only place where a host shows why. */
export function toolsetsToServe(environment: Environment): Toolset[] {
  const toolsets = readToolsets(readVariable(environment, "PURSER_TOOLSETS"));
  return toolsets.ok ? toolsets.value : ["core"];
}

function noSuchToolset(name: string): Refusal {
  const problem = `which is not a toolset. Did you mean ${nearest(name, NAMES).name}?`;
  return badVariable(`PURSER_TOOLSETS names ${quoted(name)}, ${problem} It takes ${NAMES.join(", ")}.`);
}
