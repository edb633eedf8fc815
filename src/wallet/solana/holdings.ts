import { type Address, address } from "@solana/kit";
import { findAssociatedTokenPda, getTokenDecoder, TOKEN_PROGRAM_ADDRESS, type Token } from "@solana-program/token";
import * as z from "zod";
import { SECOND } from "../../core/clock.ts";
import type { SolanaNetwork } from "../../core/networks.ts";
import type { Call } from "../rpc.ts";

const CLOCK_ACCOUNT = "SysvarC1ock11111111111111111111111111111111";
const CLOCK_SECONDS_OFFSET = 32;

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

/** The newest confirmed slot, and its time in milliseconds. */
export async function readClock(call: Call): Promise<{ slot: number; time: number }> {
  const clock = await readAccount(call, CLOCK_ACCOUNT);
  if (!clock) throw new Error("the chain has no clock");
  const { data } = clock;
  return { slot: Number(data.readBigUInt64LE()), time: Number(data.readBigInt64LE(CLOCK_SECONDS_OFFSET)) * SECOND };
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
