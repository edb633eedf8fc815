import { createHash, randomBytes } from "node:crypto";
import { base58 } from "@scure/base";
import {
  address,
  appendTransactionMessageInstructions,
  blockhash,
  compileTransaction,
  createNoopSigner,
  createTransactionMessage,
  getBase64EncodedWireTransaction,
  type Instruction,
  pipe,
  setTransactionMessageFeePayer,
  setTransactionMessageLifetimeUsingBlockhash,
  signatureBytes,
} from "@solana/kit";
import {
  getCreateAssociatedTokenIdempotentInstruction,
  getTransferCheckedInstruction,
  TOKEN_PROGRAM_ADDRESS,
} from "@solana-program/token";
import { COMPUTE_BUDGET_PROGRAM_ADDRESS, MEMO_PROGRAM_ADDRESS } from "@x402/svm";
import { SECOND } from "../../core/clock.ts";
import type { SolanaNetwork } from "../../core/networks.ts";
import type { Authorization, Head, Signed, Terms } from "../account.ts";
import { budgetInstructions } from "./compute-budget.ts";
import { tokenAccountOf } from "./holdings.ts";

export const BLOCKHASH_LIFE_BLOCKS = 150;
const BLOCKHASH_LIFE_SECONDS = 60;
const NONCE_BYTES = 16;
const SIGNATURE_BYTES = 64;
const MAX_UNITS = 2n ** 64n - 1n;
const PROGRAMS: readonly string[] = [COMPUTE_BUDGET_PROGRAM_ADDRESS, TOKEN_PROGRAM_ADDRESS, MEMO_PROGRAM_ADDRESS];
/** Text that no RPC would have reason to spell differently. */
const PLAIN_MEMO = /^[\w.:-]+$/;

export interface SolanaHead extends Head {
  slot: number;
  blockhash: string;
  lastValidHeight: number;
}

/** Its `nonce` is the fingerprint of the payer's signature, which would itself be spendable. */
export interface SolanaSigned extends Signed, Pick<SolanaHead, "slot" | "lastValidHeight"> {
  /** Lets a search pass over transactions with another. */
  memo?: string;
}

export interface SolanaPayload {
  /** In base64. */
  transaction: string;
}

interface Signer {
  address: string;
  sign(message: Uint8Array): Uint8Array;
}

export function fingerprintOf(signature: string): string {
  return createHash("sha256").update(signature).digest("hex");
}

export function whyNotSignable({ feePayer, amount, network }: Terms, payer: string): string | undefined {
  if (feePayer === payer) return "names this wallet as its feePayer, which would have the wallet pay the fee too";
  if (feePayer && [...PROGRAMS, network.usdc.address].includes(feePayer)) return "names a feePayer that cannot sign";
  return amount.units > MAX_UNITS ? "is for more than Solana can transfer" : undefined;
}

/** With a `feePayer`, the transaction still lacks that one's signature, which will be its id. */
export async function signTransfer(
  signer: Signer,
  terms: Terms<SolanaNetwork>,
  head: SolanaHead,
): Promise<Authorization<SolanaPayload>> {
  const why = whyNotSignable(terms, signer.address);
  if (why) throw new Error(`the payment ${why}`);
  const memo = terms.memo ?? randomBytes(NONCE_BYTES).toString("hex");
  const instructions = [
    ...(await budgetInstructions(terms)),
    ...(await transferInstructions(signer.address, terms)),
    { programAddress: address(MEMO_PROGRAM_ADDRESS), data: Buffer.from(memo) },
  ];
  const lifetime = { blockhash: blockhash(head.blockhash), lastValidBlockHeight: BigInt(head.lastValidHeight) };
  const unsigned = pipe(
    createTransactionMessage({ version: 0 }),
    (message) => setTransactionMessageFeePayer(address(terms.feePayer ?? signer.address), message),
    (message) => setTransactionMessageLifetimeUsingBlockhash(lifetime, message),
    (message) => compileTransaction(appendTransactionMessageInstructions(instructions, message)),
  );
  const signature = signatureBytes(signer.sign(Uint8Array.from(unsigned.messageBytes)));
  const signatures = { ...unsigned.signatures, [signer.address]: signature };
  const transaction = getBase64EncodedWireTransaction({ ...unsigned, signatures });

  const signed: SolanaSigned = {
    payer: signer.address,
    nonce: fingerprintOf(base58.encode(signature)),
    validBefore: Math.floor(head.time / SECOND) + BLOCKHASH_LIFE_SECONDS,
    slot: head.slot,
    lastValidHeight: head.lastValidHeight,
    ...(PLAIN_MEMO.test(memo) && { memo }),
  };
  return { payload: { transaction }, signed, secrets: [spellingOf(signature, transaction), base58.encode(signature)] };
}

async function transferInstructions(payer: string, terms: Terms<SolanaNetwork>): Promise<Instruction[]> {
  const { network, payTo, amount, feePayer } = terms;
  const [mint, authority] = [address(network.usdc.address), createNoopSigner(address(payer))];
  const [source, destination] = await Promise.all([tokenAccountOf(payer, network), tokenAccountOf(payTo, network)]);
  const { decimals } = network.usdc.asset;
  const transfer = getTransferCheckedInstruction({
    source,
    mint,
    destination,
    authority,
    amount: amount.units,
    decimals,
  });
  if (feePayer) return [transfer];
  const opening = { payer: authority, ata: destination, owner: address(payTo), mint };
  return [getCreateAssociatedTokenIdempotentInstruction(opening), transfer];
}

/** The characters of the base64 that hold nothing but the signature. */
function spellingOf(signature: Uint8Array, transaction: string): string {
  const start = Buffer.from(transaction, "base64").indexOf(signature);
  return transaction.slice(Math.ceil(start / 3) * 4, Math.floor((start + SIGNATURE_BYTES) / 3) * 4);
}
