import { x402ResourceServer } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import { MINUTE } from "../core/clock.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import type { EvmNetwork } from "../core/networks.ts";
import { maySettle } from "../protocols/x402/facilitator.ts";
import { networkFor } from "../purchase/named-network.ts";
import type { Context, Purser } from "../purchase/purser.ts";
import { repeat } from "../purchase/repeat.ts";
import { startUpkeep } from "../purchase/upkeep.ts";
import { pruneGoods } from "../spending/goods.ts";
import { Sales } from "../spending/sales.ts";
import { readRecipient } from "../wallet/addresses.ts";
import { remoteFacilitator, type Settler } from "./facilitator/remote-facilitator.ts";

/** What every sale of one paywall shares. */
export interface Till {
  context: Context;
  network: EvmNetwork;
  payTo: string;
  x402: x402ResourceServer;
  sales: Sales;
  /** Logs a fault, unless it has just been logged: every buyer would bring it again. */
  report(doing: string, error: unknown): void;
}

/** Also keeps the ledger up to date, until the Purser closes. */
export async function openTill(purser: Purser, asked: { payTo?: string; network?: string }): Promise<Result<Till>> {
  const opened = purser.context();
  if (!opened.ok) return opened;
  const context = opened.value;
  const network = sellingNetwork(context, asked.network);
  if (!network.ok) return network;
  const payTo = await payee(context, network.value, asked.payTo);
  if (!payTo.ok) return payTo;
  const settler = await settlerFor(context, network.value);
  if (!settler.ok) return settler;

  const { id } = network.value;
  // Stated here, so that a facilitator that is down for a moment does not keep the paywall from starting.
  const supported = { kinds: [{ x402Version: 2, scheme: "exact", network: id }], extensions: [], signers: {} };
  const x402 = new x402ResourceServer({ ...settler.value, getSupported: async () => supported });
  await x402.register(id, new ExactEvmScheme()).initialize();

  const prune = async (): Promise<number> => {
    await context.store.write((tx) => pruneGoods(tx, context.clock()));
    return MINUTE;
  };
  await prune();
  repeat(purser, { doing: "clearing sold answers", firstPauseMs: MINUTE, stop: purser.closing }, prune);
  startUpkeep(purser, purser.closing);

  let last = { fault: "", at: 0 };
  const report = (doing: string, error: unknown): void => {
    if (String(error) === last.fault && context.clock() - last.at < MINUTE) return;
    last = { fault: String(error), at: context.clock() };
    logFault(doing, error);
  };
  const sales = new Sales(context.store.presence, context.clock);
  return accept({ context, network: network.value, payTo: payTo.value, x402, sales, report });
}

function sellingNetwork({ network: preferred, settings }: Context, name: string | undefined): Result<EvmNetwork> {
  if (settings.offline) {
    return refuse("bad_config", { message: "PURSER_OFFLINE is set, so no sale could be settled.", next: "Unset it." });
  }
  const named = networkFor(preferred, name);
  if (!named.ok) return named;
  const network = named.value;
  if (network.family === "evm" && !network.usdc.permit2Only) return accept(network);
  const why =
    network.family === "evm"
      ? "its USDC has no EIP-3009"
      : "it cannot read a buyer's transaction there, and so could not hold one signature to one request";
  return refuse("invalid_input", {
    message: `The paywall does not sell on ${network.name}: ${why}.`,
    next: `Name another network, such as ${network.realm === "main" ? "base" : "base-sepolia"}.`,
  });
}

async function payee({ wallet }: Context, network: EvmNetwork, typed: string | undefined): Promise<Result<string>> {
  if (typed !== undefined) return readRecipient(typed, network);
  const account = await wallet.payer(network);
  if (account.ok) return accept(account.value.address);
  if (account.error.code !== "no_wallet") return account;
  return refuse("no_wallet", {
    message: "There is no EVM wallet for the money to go to.",
    next: "Run `purser wallet create`, or name an address with --pay-to (payTo, in the middleware).",
  });
}

async function settlerFor(context: Context, network: EvmNetwork): Promise<Result<Settler>> {
  const { facilitatorUrl: url, facilitatorKey: key } = context.settings;
  if (url) {
    if (await maySettle(context.http, { url, key }, network))
      return accept(remoteFacilitator(context.http, { url, key }));
    return refuse("bad_config", {
      message: `The facilitator does not settle on ${network.name}.`,
      next: "Set PURSER_FACILITATOR_URL to one that does, or unset it to settle with this wallet's own gas.",
    });
  }
  const own = await (await import("./facilitator/own-facilitator.ts")).ownFacilitator(context, [network]);
  if (own.ok || own.error.code !== "no_wallet") return own;
  return refuse("bad_config", {
    message: "Nothing could settle a sale: there is no facilitator, and no EVM key to pay the gas with.",
    next: "Set PURSER_FACILITATOR_URL.",
  });
}
