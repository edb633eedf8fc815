import { createHash, randomBytes } from "node:crypto";
import {
  Address,
  buildAuthorizationEntryPreimage,
  hash,
  Keypair,
  nativeToScVal,
  StrKey,
  xdr,
} from "@stellar/stellar-sdk/base";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Authorization, Signed, Terms } from "../account.ts";
import type { StellarAccount } from "./account.ts";
import { envelopeFor } from "./envelope.ts";
import type { Life } from "./life.ts";

export const SALT_BYTES = 8;

export type Transfer = Pick<Terms<StellarNetwork>, "network" | "payTo" | "amount">;

export interface StellarSigned extends Signed, Life {}

/** An authorization in its fewest parts. All the rest follows from these and the transfer. */
export interface Seal extends Life {
  payer: string;
  salt: Uint8Array;
  signature: Uint8Array;
}

export interface StellarAuthorization extends Authorization<{ transaction: string }> {
  signed: StellarSigned;
}

export function authorizeTransfer(account: StellarAccount, transfer: Transfer, life: Life): StellarAuthorization {
  return authorizationOf(transfer, sealTransfer(account, transfer, life));
}

export function sealTransfer(account: StellarAccount, transfer: Transfer, life: Life): Seal {
  const unsigned = { ...life, payer: account.address, salt: randomBytes(SALT_BYTES) };
  return { ...unsigned, signature: account.signHash(digestOf(transfer, unsigned)) };
}

export function isSignedByPayer(transfer: Transfer, seal: Seal): boolean {
  return Keypair.fromPublicKey(seal.payer).verify(digestOf(transfer, seal), seal.signature);
}

export function authorizationOf(transfer: Transfer, seal: Seal): StellarAuthorization {
  const { payer, afterLedger, lastLedger, validBefore, signature } = seal;
  const signed = { payer, nonce: nonceOf(seal).toString(), validBefore, afterLedger, lastLedger };
  const field = (name: string, bytes: Uint8Array): xdr.ScMapEntry =>
    new xdr.ScMapEntry({ key: xdr.ScVal.scvSymbol(name), val: xdr.ScVal.scvBytes(bytes) });
  const proof = xdr.ScVal.scvMap([
    field("public_key", StrKey.decodeEd25519PublicKey(payer)),
    field("signature", signature),
  ]);
  const entry = entryOf(transfer, seal, xdr.ScVal.scvVec([proof]));

  const bytes = Buffer.from(envelopeFor(transfer, signed, transferCall(payer, transfer), entry).toXdr());
  // Whole groups of three bytes read the same alone as inside the envelope's base64.
  const at = bytes.indexOf(signature);
  const secret = bytes.subarray(Math.ceil(at / 3) * 3, Math.floor((at + signature.length) / 3) * 3);
  // Soroban's errors print bytes in hex.
  const secrets = [secret.toString("base64"), Buffer.from(signature).toString("hex")];
  return { signed, payload: { transaction: bytes.toString("base64") }, secrets };
}

export function transferCall(payer: string, { network, payTo, amount }: Transfer): xdr.InvokeContractArgs {
  return new xdr.InvokeContractArgs({
    contractAddress: new Address(network.usdc.address).toScAddress(),
    functionName: "transfer",
    args: [new Address(payer).toScVal(), new Address(payTo).toScVal(), nativeToScVal(amount.units, { type: "i128" })],
  });
}

export function invocationOf(call: xdr.InvokeContractArgs): xdr.SorobanAuthorizedInvocation {
  return new xdr.SorobanAuthorizedInvocation({
    function: xdr.SorobanAuthorizedFunction.sorobanAuthorizedFunctionTypeContractFn(call),
    subInvocations: [],
  });
}

type Unsigned = Omit<Seal, "signature">;

/** Stellar signs only the last ledger. Through the nonce, the signature covers the rest of a voucher's life too. */
function nonceOf({ afterLedger, validBefore, salt }: Unsigned): bigint {
  const digest = createHash("sha256").update(`purser nonce 1\n${afterLedger}\n${validBefore}\n`).update(salt).digest();
  return digest.readBigUInt64BE() >> 1n;
}

function digestOf(transfer: Transfer, seal: Unsigned): Uint8Array {
  const entry = entryOf(transfer, seal, xdr.ScVal.scvVoid());
  return hash(buildAuthorizationEntryPreimage(entry, seal.lastLedger, transfer.network.passphrase).toXdr());
}

/** The first kind of address credentials, which x402 requires. The second adds the payer, whom `transfer` names anyway. */
function entryOf(transfer: Transfer, seal: Unsigned, signature: xdr.ScVal): xdr.SorobanAuthorizationEntry {
  const credentials = new xdr.SorobanAddressCredentials({
    address: new Address(seal.payer).toScAddress(),
    nonce: nonceOf(seal),
    signatureExpirationLedger: seal.lastLedger,
    signature,
  });
  return new xdr.SorobanAuthorizationEntry({
    credentials: xdr.SorobanCredentials.sorobanCredentialsAddress(credentials),
    rootInvocation: invocationOf(transferCall(seal.payer, transfer)),
  });
}
