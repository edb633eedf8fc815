import { SECOND } from "../core/clock.ts";
import { accept, failureOf, type Refusal, type Result } from "../core/errors.ts";
import { terminalSafe } from "../core/text.ts";
import { within } from "../core/waiting.ts";

/** The exit code, or the refusal to print. */
export type Ending = Result<number>;

export interface Reporting {
  json?: boolean;
}

export const DONE: Ending = accept(0);

/** Resolves to whether the reader took it. One that has gone, as `head` does, is not an error. */
export function write(output: string | Uint8Array): Promise<boolean> {
  if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => {});
  return new Promise((resolve) => process.stdout.write(output, (error) => resolve(!error)));
}

export function print(...lines: string[]): void {
  void write(`${terminalSafe(lines.join("\n"))}\n`);
}

/** For a person, on stderr, so that stdout holds only the result. */
export function tell(...lines: string[]): void {
  process.stderr.write(`${terminalSafe(lines.join("\n"))}\n`);
}

export function jsonText(value: unknown): string {
  return `${terminalSafe(JSON.stringify(value, null, 2))}\n`;
}

/** Prints a result as JSON, or as the lines that `describe` makes of it. */
export function report<T>(result: Result<T>, { json }: Reporting, describe: (value: T) => string[]): Ending {
  if (!result.ok) return result;
  if (json) void write(jsonText(result.value));
  else print(...describe(result.value));
  return DONE;
}

export function printRefusal(refusal: Refusal, { json }: Reporting): void {
  const { code, message, next } = refusal.error;
  if (json) void write(jsonText(failureOf(refusal)));
  else tell(`${message} (${code})`, forOwner(next));
}

/** Advice is written for an agent. At the command line, the owner is the one who reads it. */
export function forOwner(next: string): string {
  return next
    .replace(/; request_limit asks the owner for more/, "")
    .replace(/([Oo])nly the owner can/g, "$1nly you can")
    .replace(" or to answer ", " or answer ")
    .replace(/raise (MAX_PER_[A-Z]+)/, "raise $1, or its limit in config.json,")
    .replace(",.", ".")
    .replace(/Ask the owner to (.)/g, (_match, first: string) => first.toUpperCase())
    .replace(/(?:ask the owner to|the owner can) /g, "")
    .replace("The owner can", "You can")
    .replace(" or to start ", " or start ")
    .replace(/create_wallet makes one for free, or run (`[^`]*`)/, "$1 makes one for free")
    .replace(/check_balance, or (`[^`]*`),/, "$1")
    .replace("checkInput: false", "--no-check-input")
    .replaceAll("idempotencyKey", "--key");
}

export function table(rows: readonly (readonly string[])[], indent = ""): string[] {
  const width = (column: number): number => rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0);
  const widths = (rows[0] ?? []).map((_, column) => width(column));
  return rows.map((row) =>
    `${indent}${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ")}`.trimEnd(),
  );
}

/** Exits once the output has left, whatever connection or timer is still open. */
export async function exit(code: number): Promise<never> {
  await write("");
  await within(SECOND, new Promise((resolve) => process.stderr.write("", resolve)));
  process.exit(code);
}
