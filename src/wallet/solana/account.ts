import type { Keyring } from "../account.ts";

function missing(): never {
  throw new Error("Solana keys are not written yet");
}

export const SOLANA_KEYRING: Keyring = {
  parse: () => ({ ok: false, why: "is not a key" }),
  generate: missing,
  account: missing,
};
