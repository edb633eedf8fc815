import { StrKey } from "./strkey.ts";

export function isAccount(address: string): boolean {
  return StrKey.isValidEd25519PublicKey(address);
}

/** Whether it is an account's or a contract's address, with no typo. */
export function hasChecksum(address: string): boolean {
  return isAccount(address) || StrKey.isValidContract(address);
}
