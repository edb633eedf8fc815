import { setTimeout as sleep } from "node:timers/promises";
import { address, getTupleEncoder, getU8Encoder, getU32Encoder, getU64Encoder, type Instruction } from "@solana/kit";
import {
  COMPUTE_BUDGET_PROGRAM_ADDRESS,
  DEFAULT_COMPUTE_UNIT_LIMIT,
  DEFAULT_COMPUTE_UNIT_PRICE_MICROLAMPORTS,
} from "@x402/svm";
import type { Terms } from "../account.ts";

const SET_LIMIT = 2;
const SET_PRICE = 3;

/** Estimates, on the high side. The memo program charges by the byte, and the default limit is made for 32 of ASCII. */
const UNITS_PER_MEMO_BYTE = 400;
const UNITS_PER_WIDE_MEMO_BYTE = 2000;
const COVERED_MEMO_UNITS = 32 * UNITS_PER_MEMO_BYTE;
/** Together they tell apart each millisecond of a minute, and cost the fee payer a lamport at most. */
const LIMIT_STEPS = 12_000;
const PRICE_STEPS = 5;
const TICK_MS = 2;

interface Budget {
  units: number;
  microLamports: number;
}

const USUAL: Budget = { units: DEFAULT_COMPUTE_UNIT_LIMIT, microLamports: DEFAULT_COMPUTE_UNIT_PRICE_MICROLAMPORTS };
/** Room to open a token account, at a price that adds 5,000 lamports to the signature's 5,000. */
const OWN_TRANSFER: Budget = { units: 100_000, microLamports: 50_000 };
export const OWN_FEE_LAMPORTS = 10_000;

let lastStamp = 0;

/** The two instructions with which a facilitator wants a payment to begin. */
export async function budgetInstructions({ feePayer, memo }: Terms): Promise<Instruction[]> {
  const { units, microLamports } = !feePayer ? OWN_TRANSFER : memo ? await uniqueBudget(memo) : USUAL;
  const programAddress = address(COMPUTE_BUDGET_PROGRAM_ADDRESS);
  return [
    { programAddress, data: getTupleEncoder([getU8Encoder(), getU32Encoder()]).encode([SET_LIMIT, units]) },
    { programAddress, data: getTupleEncoder([getU8Encoder(), getU64Encoder()]).encode([SET_PRICE, microLamports]) },
  ];
}

/**
 * A seller's memo takes the place of the random one, and no second is allowed. Two purchases under one blockhash would
 * then be one transaction, so the budget carries the time of signing.
 */
async function uniqueBudget(memo: string): Promise<Budget> {
  const stamp = Math.max(Date.now(), lastStamp + 1);
  lastStamp = stamp;
  // Signing holds the ledger's lock, so after this no other process can take the same millisecond.
  await sleep(TICK_MS);
  const cost = Buffer.from(memo).reduce(
    (sum, byte) => sum + (byte >= 0x20 && byte < 0x7f ? UNITS_PER_MEMO_BYTE : UNITS_PER_WIDE_MEMO_BYTE),
    0,
  );
  return {
    units: USUAL.units + Math.max(0, cost - COVERED_MEMO_UNITS) + (stamp % LIMIT_STEPS),
    microLamports: USUAL.microLamports + (Math.floor(stamp / LIMIT_STEPS) % PRICE_STEPS),
  };
}
