import confirm from "@inquirer/confirm";
import password from "@inquirer/password";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";

const ON_STDERR = { output: process.stderr };

/** Asks before something that cannot be undone. With no terminal to ask at, only --yes goes ahead. */
export async function confirmed(question: string, { yes }: { yes?: boolean }): Promise<Result<void>> {
  if (yes) return accept(undefined);
  if (!process.stdin.isTTY) {
    return refuse("invalid_input", {
      message: `${question} There is no terminal to ask at.`,
      next: "Nothing was done. Add --yes to go ahead.",
    });
  }
  const agreed = await confirm({ message: question, default: false }, ON_STDERR).catch(() => false);
  return agreed ? accept(undefined) : stopped();
}

export function askSecret(question: string): Promise<Result<string>> {
  return password({ message: question, mask: true }, ON_STDERR).then(accept, stopped);
}

function stopped(): Refusal {
  return refuse("cancelled", { message: "Stopped.", next: "Nothing was done." });
}
