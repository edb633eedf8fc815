import { SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { formatMoney, type Money } from "../core/money.ts";
import type { Network } from "../core/networks.ts";
import { listPayments } from "../spending/find-payments.ts";
import { type Draft, enterPayment } from "../spending/ledger.ts";
import { RETRY_WINDOW_MS } from "../spending/open-calls.ts";
import { type Payment, viewOf } from "../spending/payment.ts";
import { isVoid } from "../spending/status.ts";
import type { Db } from "../store/schema.ts";
import type { Account, Authorization, Terms } from "../wallet/account.ts";
import { readRecipient } from "../wallet/addresses.ts";
import type { Context } from "./purser.ts";
import { awaitVerdict } from "./reconcile.ts";
import { type Submit, submitter } from "./submit.ts";

const OWNER = "owner";
const VALID_FOR_SECONDS = 120;
const CONFIRMATION_WAIT_MS = 45 * SECOND;
const RECENT_TRANSFERS = 100;

export interface Transfer {
  account: Account;
  terms: Terms;
  submit: Submit;
}

/** Checks that the owner's transfer can be made, and signs nothing. */
export async function planTransfer(
  context: Context,
  network: Network,
  to: string,
  amount: Money | "all",
): Promise<Result<Transfer>> {
  const payTo = await readRecipient(to, network);
  if (!payTo.ok) return payTo;
  if (amount !== "all" && amount.units === 0n)
    return refuse("invalid_input", { message: "The amount is zero.", next: "Nothing was sent." });

  const account = await context.wallet.payer(network);
  if (!account.ok) return account;
  const { address } = account.value;

  const reading = await context.balances.read(network, address);
  if (!reading.ok) return reading;
  const { balance } = reading.value;
  const sending = amount === "all" ? balance : amount;
  if (balance.units === 0n || sending.units > balance.units) {
    const message = `The wallet has ${formatMoney(balance)} USDC on ${network.name}.`;
    return refuse("insufficient_funds", { message, next: "Nothing was sent." });
  }

  const submit = await submitter(context, network);
  if (!submit.ok) {
    const next = `Nothing was sent. ${submit.error.next} \`purser wallet export\` lets another wallet move the money.`;
    return refuse(submit.error.code, { ...submit.error, next });
  }
  const terms = { network, payTo: payTo.value, amount: sending, validForSeconds: VALID_FOR_SECONDS };
  const prepared = await (await context.chain(network)).prepare(terms, address);
  if (!prepared.ok) return notSent(prepared);
  return accept({ account: account.value, terms, submit: submit.value });
}

/** The transfer is an authorization like any other, so it is on the books before it leaves and the chain decides it. */
export async function sendTransfer(
  context: Context,
  transfer: Transfer,
  { again }: { again: boolean },
): Promise<Result<Payment>> {
  const { account, terms } = transfer;
  // Asked again, since the owner may have taken longer to agree than a blockhash lasts.
  const head = await (await context.chain(terms.network)).prepare(terms, account.address);
  if (!head.ok) return notSent(head);
  const entered = await context.store.write<Result<{ payment: Payment; authorization: Authorization }>>(async (tx) => {
    const draft = draftOf(context, terms);
    const twin = again ? undefined : await recentTwin(tx, draft);
    if (twin) return looksRepeated(twin);
    const authorization = await account.authorize(terms, head.value);
    const payment = await enterPayment(
      tx,
      draft,
      { status: "pending" },
      { status: "unknown", signed: authorization.signed },
    );
    return accept({ payment, authorization });
  });
  if (!entered.ok) return entered;
  const { payment, authorization } = entered.value;

  const submitted = await transfer.submit(terms, authorization);
  const decided = await awaitVerdict(context, payment, submitted.ok ? CONFIRMATION_WAIT_MS : 0);
  if (decided.status === "confirmed") return accept(decided);
  return refuse(
    "transfer_unconfirmed",
    {
      message: `${submitted.ok ? "The chain has not shown the transfer." : submitted.error.message} It is ${decided.status}.`,
      next: `It can go through for ${VALID_FOR_SECONDS} seconds at most. After that, \`purser status\` settles it and \`purser ledger\` shows the outcome.`,
    },
    { payment: viewOf(decided) },
  );
}

function notSent({ error: { code, message, next } }: Refusal): Refusal {
  return refuse(code === "no_payable_offer" ? "invalid_input" : code, { message, next: `Nothing was sent. ${next}` });
}

function draftOf({ scope, session, clock }: Context, { amount, network, payTo }: Terms): Draft {
  return {
    ...scope,
    agent: OWNER,
    session,
    kind: "transfer",
    direction: "out",
    amount,
    network: network.id,
    payTo,
    createdAt: clock(),
  };
}

async function recentTwin(tx: Db, draft: Draft): Promise<Payment | undefined> {
  const recent = await listPayments(tx, { agent: OWNER, realm: draft.realm }, { limit: RECENT_TRANSFERS });
  return recent.find(
    ({ network, payTo, amount, status, createdAt }) =>
      network === draft.network &&
      payTo === draft.payTo &&
      amount.units === draft.amount.units &&
      !isVoid(status) &&
      (status === "unknown" || draft.createdAt - createdAt < RETRY_WINDOW_MS),
  );
}

function looksRepeated(twin: Payment): Refusal {
  return refuse(
    "idempotency_conflict",
    {
      message: `The same amount was already sent to this address, and that transfer is ${twin.status}.`,
      next: "Nothing more was sent. Add --again to send it a second time.",
    },
    { payment: viewOf(twin) },
  );
}
