import { Operation } from "@stellar/stellar-sdk/base";
import { accept, type Result, refuse } from "../../core/errors.ts";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Rpc } from "../rpc.ts";
import type { StellarAccount } from "./account.ts";
import { usdcAsset } from "./ledger-keys.ts";
import { BASE_RESERVE, readStanding, setUpNeeded, spendableXlm } from "./standing.ts";
import { INCLUSION_FEE, transact } from "./transact.ts";

/** Gives the transaction, or nothing if the trustline was there already. */
export async function addTrustline(
  { ask, call }: Rpc,
  network: StellarNetwork,
  account: StellarAccount,
): Promise<Result<string | undefined>> {
  const { address } = account;
  const standing = await ask(() => readStanding(call, address, network));
  if (!standing.ok) return standing;
  const needed = setUpNeeded(standing.value, address, network);
  if (!needed) return accept(undefined);
  if (standing.value.trustline) return refuse("blocked", needed);
  if (!standing.value.account) return refuse("insufficient_funds", needed);
  if (spendableXlm(standing.value) < BASE_RESERVE + INCLUSION_FEE) {
    return refuse("insufficient_funds", {
      message: `A trustline locks 0.5 XLM, and ${address} has less than that to spare.`,
      next: `Nothing was changed. Send it 1 XLM on ${network.title}, and run this again.`,
    });
  }

  const sent = await ask(() => transact(call, network, account, Operation.changeTrust({ asset: usdcAsset(network) })));
  if (!sent.ok) return sent;
  const { transaction, status } = sent.value;
  if (status === "SUCCESS") return accept(transaction);
  return refuse("transfer_unconfirmed", {
    message: `The transaction ${transaction} ${status === "FAILED" ? "failed" : "has not been shown by the chain"}.`,
    next: "Run this again in a minute. It adds no second trustline, and its fee is 0.001 XLM at most.",
  });
}
