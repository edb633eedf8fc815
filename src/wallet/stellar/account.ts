import type { Keyring } from "../account.ts";

function missing(): never {
  throw new Error("Stellar keys are not written yet");
}

export const STELLAR_KEYRING: Keyring = {
  parse: () => ({ ok: false, why: "is not a key" }),
  generate: missing,
  account: missing,
};
