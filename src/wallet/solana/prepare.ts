import { address, isBlockhash, isOffCurveAddress } from "@solana/kit";
import { AccountState } from "@solana-program/token";
import { TOKEN_2022_PROGRAM_ADDRESS, TOKEN_PROGRAM_ADDRESS } from "@x402/svm";
import * as z from "zod";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import type { SolanaNetwork } from "../../core/networks.ts";
import type { Terms } from "../account.ts";
import type { Call } from "../rpc.ts";
import { OWN_FEE_LAMPORTS } from "./compute-budget.ts";
import { lamportsOf, readAccount, readTokenAccount } from "./holdings.ts";
import { BLOCKHASH_LIFE_BLOCKS, type SolanaHead, whyNotSignable } from "./transaction.ts";

/** The chain refuses a transaction that would leave a wallet with less. */
const WALLET_RENT_LAMPORTS = 890_880;
const TOKEN_ACCOUNT_RENT_LAMPORTS = 2_039_280;
export const GAS_LAMPORTS = WALLET_RENT_LAMPORTS + OWN_FEE_LAMPORTS;
const TOKEN_PROGRAMS: readonly string[] = [TOKEN_PROGRAM_ADDRESS, TOKEN_2022_PROGRAM_ADDRESS];
const OTHER_SELLER = "Only the seller can put this right. Try another seller.";
const OTHER_RECIPIENT = "Ask for the address of a wallet that can take USDC.";

const latestBlockhash = z.object({
  context: z.object({ slot: z.int() }),
  value: z.object({ blockhash: z.string().refine(isBlockhash), lastValidBlockHeight: z.int() }),
});

type Payee = { why: string } | { opened: boolean };

/** Needs only the blockhash: a transfer to a token account that is missing or frozen fails, and moves nothing. */
export async function preparePurchase(
  call: Call,
  terms: Terms<SolanaNetwork>,
  payer: string,
): Promise<Result<SolanaHead>> {
  const why = whyNotSignable(terms, payer);
  if (why) return unpayable(`The offer on ${terms.network.name} ${why}.`, OTHER_SELLER);
  const [head, payee] = await Promise.all([readHead(call), examinePayee(call, terms).catch(() => undefined)]);
  if (!payee || ("opened" in payee && payee.opened)) return accept(head);
  const fault = "why" in payee ? payee.why : "has no USDC token account, and a payment may not open one";
  return unpayable(`The seller's address on ${terms.network.name}, ${terms.payTo}, ${fault}.`, OTHER_SELLER);
}

/** Needs every answer: the chain would open a token account for any address, even one that nobody can spend from. */
export async function prepareTransfer(
  call: Call,
  terms: Terms<SolanaNetwork>,
  payer: string,
): Promise<Result<SolanaHead>> {
  const [head, payee, lamports] = await Promise.all([
    readHead(call),
    examinePayee(call, terms),
    lamportsOf(call, payer),
  ]);
  if ("why" in payee) return unpayable(`The recipient ${payee.why}.`, OTHER_RECIPIENT);
  // Only a program can sign for an address off the curve. One that means to hold USDC has opened its account.
  if (!payee.opened && isOffCurveAddress(address(terms.payTo)))
    return unpayable(
      "The recipient is an address that no key can sign for, and has no USDC token account.",
      OTHER_RECIPIENT,
    );
  if (payee.opened || lamports >= GAS_LAMPORTS + TOKEN_ACCOUNT_RENT_LAMPORTS) return accept(head);
  return refuse("insufficient_funds", {
    message: `The recipient has no USDC token account yet, and ${payer} has too little SOL to open one.`,
    next: "Bring it up to 0.003 SOL.",
  });
}

/** Never a seller's `recentBlockhash`: the payment's end would then be the seller's word. */
async function readHead(call: Call): Promise<SolanaHead> {
  const { context, value } = latestBlockhash.parse(await call("getLatestBlockhash", [{ commitment: "confirmed" }]));
  const { blockhash, lastValidBlockHeight: lastValidHeight } = value;
  const height = lastValidHeight - BLOCKHASH_LIFE_BLOCKS;
  return { height, time: Date.now(), slot: context.slot, blockhash, lastValidHeight };
}

async function examinePayee(call: Call, { payTo, network }: Terms<SolanaNetwork>): Promise<Payee> {
  const [account, token] = await Promise.all([readAccount(call, payTo), readTokenAccount(call, payTo, network)]);
  if (account && TOKEN_PROGRAMS.includes(account.owner)) return { why: "is a token account or a mint, not a wallet" };
  if (account?.executable) return { why: "is a program, not a wallet" };
  if (token?.state === AccountState.Frozen) return { why: "has a frozen USDC token account" };
  if (token && token.owner !== payTo) return { why: "no longer owns its USDC token account" };
  return { opened: token !== undefined };
}

function unpayable(message: string, next: string): Refusal {
  return refuse("no_payable_offer", { message, next });
}
