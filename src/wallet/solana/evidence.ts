import * as z from "zod";
import type { SolanaNetwork } from "../../core/networks.ts";
import type { Verdict } from "../chain.ts";
import type { Call } from "../rpc.ts";
import type { HistorySearch } from "./history-search.ts";
import { tokenAccountOf } from "./holdings.ts";
import type { SolanaSigned } from "./transaction.ts";

const epochInfo = z.object({ absoluteSlot: z.int(), blockHeight: z.int() });

/** What counts a payment may be `confirmed` by the cluster's vote. What frees its budget must be finalized. */
export async function judgeTransfer(
  call: Call,
  { network, history }: { network: SolanaNetwork; history: HistorySearch },
  signed: SolanaSigned,
): Promise<Verdict> {
  // The one method that gives a height with its slot, from one node at one moment.
  const finalized = epochInfo.parse(await call("getEpochInfo", [{ commitment: "finalized" }]));
  const deadBy = finalized.blockHeight > signed.lastValidHeight ? finalized.absoluteSlot : undefined;
  const found = await history.find(call, await tokenAccountOf(signed.payer, network), signed, deadBy);
  if (!found) return { status: "unknown" };
  if (found === "absent") return { status: "expired" };

  const transaction = found.signature;
  if (found.err === null) return { status: "confirmed", transaction };
  // The chain runs a message once, whoever signs for its fee. Until that block is final, a fork could run it anew.
  return found.confirmationStatus === "finalized"
    ? { status: "failed", transaction, why: "its transaction failed on the chain" }
    : { status: "unknown" };
}
