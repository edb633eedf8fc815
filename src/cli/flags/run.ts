import { InvalidArgumentError } from "commander";
import { refusalOf } from "../../core/errors.ts";
import { type Ending, exit, printRefusal, type Reporting } from "../output.ts";

// The files in this folder declare commands and their flags. What a command does is loaded when it runs.

export const JSON_FLAG = ["--json", "print JSON"] as const;

export async function run(options: Reporting, command: () => Promise<Ending>): Promise<void> {
  const ending = await command().catch(refusalOf);
  if (!ending.ok) printRefusal(ending, options);
  await exit(ending.ok ? ending.value : 1);
}

export function matching(pattern: RegExp, description: string): (typed: string) => string {
  return (typed) => {
    const value = typed.trim().toLowerCase();
    if (pattern.test(value)) return value;
    throw new InvalidArgumentError(`It must be ${description}.`);
  };
}

export function wholeNumber(least: number, most: number): (typed: string) => number {
  return (typed) => {
    const value = /^\d+$/.test(typed.trim()) ? Number(typed) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}
