import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { formatMoney, type Money, parseUsdc, usdc } from "../core/money.ts";
import type { Network } from "../core/networks.ts";
import type { Account } from "../wallet/account.ts";
import type { Allowance } from "../wallet/evm/allowance.ts";
import type { EvmChain } from "../wallet/evm/chain.ts";
import type { Context } from "./purser.ts";
import { gasPayer } from "./submit.ts";

// The owner's act alone: no tool leads here.

export const MAX_ALLOWANCE = usdc(10_000_000_000n);
const CONFIRMATION_WAIT_MS = 45 * SECOND;
const POLL_MS = SECOND / 2;

export interface Standing {
  network: Network;
  account: Account;
  allowance: Allowance;
  current: Money;
}

export function readAllowanceAmount(typed: string): Result<Money> {
  const no = (message: string): Refusal =>
    refuse("invalid_input", {
      message,
      next: `Nothing was changed. Name an amount from 0 to ${formatMoney(MAX_ALLOWANCE)} USDC, such as a few days' budget.`,
    });
  if (/^(unlimited|max(imum)?|all|inf(inite|inity)?)$/i.test(typed.trim())) {
    return no("Purser never gives an unlimited allowance.");
  }
  const amount = parseUsdc(typed);
  if (!amount.ok) return no(`The amount ${amount.why}.`);
  return amount.money.units > MAX_ALLOWANCE.units ? no("An allowance that large is no bound.") : accept(amount.money);
}

export async function readAllowance(context: Context, network: Network): Promise<Result<Standing>> {
  if (network.family !== "evm") {
    return refuse("invalid_input", {
      message: `${network.title} has no Permit2, and needs no allowance.`,
      next: "Nothing was changed. Name an EVM network with --network.",
    });
  }
  const account = await context.wallet.payer(network);
  if (!account.ok) return account;
  const allowance = await ((await context.chain(network)) as EvmChain).allowance();
  const current = await allowance.of(account.value.address);
  return current.ok ? accept({ network, account: account.value, allowance, current: current.value }) : current;
}

/** Checks that the allowance can be set, and signs nothing. */
export async function planAllowance(
  context: Context,
  { network, allowance }: Standing,
  amount: Money,
): Promise<Result<unknown>> {
  const deployed = amount.units === 0n ? accept(true) : await allowance.hasPermit2();
  if (!deployed.ok) return deployed;
  if (!deployed.value) {
    return refuse("invalid_input", {
      message: `Permit2 is not deployed on ${network.title}.`,
      next: "Nothing was changed. Name another network with --network.",
    });
  }
  return gasPayer(context, network, `Nothing was changed. Send it a little ${network.coin}.`);
}

/** Returns the transaction, once the chain has it. */
export async function setAllowance({ network, account, allowance }: Standing, amount: Money): Promise<Result<string>> {
  const unconfirmed = (message: string): Refusal =>
    refuse("transfer_unconfirmed", {
      message,
      next: `No USDC moved. \`purser wallet allow --network ${network.name}\` shows the allowance as it stands. Setting it again costs only gas, and does not add to it.`,
    });
  const sent = await allowance.set(amount, account);
  if (!sent.ok) return unconfirmed(`${sent.error.message} The approval may still have been sent.`);

  for (const end = performance.now() + CONFIRMATION_WAIT_MS; performance.now() < end; await sleep(POLL_MS)) {
    const outcome = await allowance.outcomeOf(sent.value);
    if (!outcome.ok || outcome.value === "pending") continue;
    return outcome.value === "set" ? sent : unconfirmed(`The approval ${sent.value} failed on the chain.`);
  }
  return unconfirmed(`The chain has not shown the approval ${sent.value}. It can still go through.`);
}
