import { type Address, address } from "@solana/kit";
import { findAssociatedTokenPda, getTokenDecoder, TOKEN_PROGRAM_ADDRESS, type Token } from "@solana-program/token";
import * as z from "zod";
import type { SolanaNetwork } from "../../core/networks.ts";
import type { Call } from "../rpc.ts";

const accountState = z.object({
  lamports: z.number(),
  /** The program that keeps it. */
  owner: z.string(),
  executable: z.boolean(),
  data: z.tuple([z.base64(), z.literal("base64")]).transform(([text]) => Buffer.from(text, "base64")),
});
const accountInfo = z.object({ value: accountState.nullable() });

/** Null if there is none at that address. */
export async function readAccount(call: Call, at: string): Promise<z.infer<typeof accountState> | null> {
  return accountInfo.parse(await call("getAccountInfo", [at, { encoding: "base64", commitment: "confirmed" }])).value;
}

export async function lamportsOf(call: Call, owner: string): Promise<number> {
  return (await readAccount(call, owner))?.lamports ?? 0;
}

/** The associated token account: the one place where a wallet's USDC is looked for. */
export async function tokenAccountOf(owner: string, { usdc }: SolanaNetwork): Promise<Address> {
  const seeds = { owner: address(owner), mint: address(usdc.address), tokenProgram: TOKEN_PROGRAM_ADDRESS };
  return (await findAssociatedTokenPda(seeds))[0];
}

/** Undefined until it is opened. Anyone can send SOL to its address before that. */
export async function readTokenAccount(call: Call, owner: string, network: SolanaNetwork): Promise<Token | undefined> {
  const account = await readAccount(call, await tokenAccountOf(owner, network));
  return account?.owner === TOKEN_PROGRAM_ADDRESS ? getTokenDecoder().decode(account.data) : undefined;
}
