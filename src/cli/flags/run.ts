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

export function parsedBy<T>(parse: (typed: string) => T | undefined, description: string): (typed: string) => T {
  return (typed) => {
    const value = parse(typed);
    if (value !== undefined) return value;
    throw new InvalidArgumentError(`It must be ${description}.`);
  };
}

export function matching(pattern: RegExp, description: string): (typed: string) => string {
  return parsedBy((typed) => typed.trim().toLowerCase().match(pattern)?.[0], description);
}

export function wholeNumber(least: number, most: number): (typed: string) => number {
  const parse = (typed: string): number | undefined =>
    /^\d+$/.test(typed.trim()) && Number(typed) >= least && Number(typed) <= most ? Number(typed) : undefined;
  return parsedBy(parse, `a whole number from ${least} to ${most}`);
}
