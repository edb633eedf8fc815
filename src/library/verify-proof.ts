import { provenStatement, readPublicKey } from "../protocols/verify-proof.ts";
import type { ProofClaim } from "./arguments.ts";
import { asJson } from "./as-json.ts";

/** Whether `proof` is this key's signature over this statement. It needs no home and no network, and never throws. */
export function verifyProof(claim: ProofClaim): boolean {
  try {
    const { proof, publicKey } = claim;
    if (typeof proof !== "string" || typeof publicKey !== "string") return false;
    const key = readPublicKey(publicKey);
    const statement = asJson(claim.statement);
    return key !== undefined && statement.ok && provenStatement(statement.value, proof, key) !== undefined;
  } catch {
    return false;
  }
}
