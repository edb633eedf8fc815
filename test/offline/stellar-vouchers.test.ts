import {
  Account,
  authorizeEntry,
  Operation,
  SorobanDataBuilder,
  TransactionBuilder,
  xdr,
} from "@stellar/stellar-sdk/base";
import { generatePrivateKey } from "viem/accounts";
import { expect, test } from "vitest";
import { DAY, HOUR } from "../../src/core/clock.ts";
import { cancelVoucher } from "../../src/offline/vouchers/cancel-voucher.ts";
import { readVoucher } from "../../src/offline/vouchers/voucher-text.ts";
import { invocationOf, transferCall } from "../../src/wallet/stellar/authorization.ts";
import { ARCHIVAL_SETTINGS_KEY } from "../../src/wallet/stellar/ledger-keys.ts";
import { agentHere } from "../support/agents.ts";
import { randomAddress } from "../support/homes.ts";
import { answer, gate, rpcProxy, server } from "../support/sellers.ts";
import { sharedStellar } from "../support/stellar.ts";
import { LEDGER_SECONDS, MIN_TEMPORARY_TTL, XLM } from "../support/stellar-ledger.ts";
import { expectWholeLedger, OFFLINE, outcomeOf, statusOf } from "../support/terminals.ts";

const world = sharedStellar();
const LEDGERS_PER_HOUR = 3600 / LEDGER_SECONDS;
const OWN_FEE = { PURSER_FACILITATOR_URL: "" };

/** A wallet that has seen the chain once, with one session that has no network and one that has. */
async function party({ seen = true, clock, ...extra } = {}) {
  const wallet = world.wallet({ xlm: 2n * XLM }, extra);
  const { environment } = wallet;
  const [offline, online] = [await agentHere({ ...environment, ...OFFLINE }, { clock }), await agentHere(environment)];
  if (seen) await online.call("check_balance");
  return {
    ...wallet,
    offline,
    online,
    pay: (payee, args) => offline.call("pay_offline", { payTo: payee.address, amount: "0.0500001", ...args }),
    accept: ({ voucher }, args) => offline.call("accept_offline", { voucher, ...args }),
    sync: () => online.call("sync_queue"),
  };
}

/** The payer pays one unit with the voucher's nonce, in a transaction that also lists the voucher's own entry. */
async function spendNonceElsewhere(payer, { voucher }, lastLedger) {
  const { ledger, network } = world;
  const { authorization, payTo, amount } = (await readVoucher(voucher)).value;
  const { tx } = xdr.TransactionEnvelope.fromXdr(authorization.payload.transaction, "base64").v1;
  const [listed] = tx.operations[0].body.invokeHostFunctionOp.auth;
  const call = transferCall(payer.address, { network, payTo, amount: { ...amount, units: 1n } });
  const other = new xdr.SorobanAuthorizationEntry({
    credentials: listed.credentials,
    rootInvocation: invocationOf(call),
  });
  const entry = await authorizeEntry(
    other,
    payer.keys,
    lastLedger ?? authorization.signed.lastLedger,
    network.passphrase,
  );
  const func = xdr.HostFunction.hostFunctionTypeInvokeContract(call);
  const source = new Account(payer.address, String(ledger.accounts.get(payer.address).seqNum));
  const sorobanData = new SorobanDataBuilder(tx.ext.sorobanData).build();
  const transaction = new TransactionBuilder(source, { fee: "100", networkPassphrase: network.passphrase, sorobanData })
    .addOperation(Operation.invokeHostFunction({ func, auth: [entry, listed] }))
    .setTimeout(0)
    .build();
  transaction.sign(payer.keys);
  const body = JSON.stringify({ id: 1, method: "sendTransaction", params: { transaction: transaction.toXdr() } });
  await fetch(world.rpcUrl, { method: "POST", body });
  expect(world.balance(payTo)).toBe("1.0000001");
}

test.each([
  ["through the facilitator", {}],
  ["each paying the fee", OWN_FEE],
])("when both sides settle at once, %s, the money moves once", async (_how, settings) => {
  const [payer, payee] = [await party(settings), await party(settings)];
  const made = await payer.pay(payee, { transactionId: "v", validForHours: 720 });
  expect(made.voucher).toHaveLength(266);
  expect(await payee.accept(made, { amount: "0.0500001" })).toMatchObject({ accepted: true, payer: payer.address });
  expect(outcomeOf(await payee.accept(made))).toBe("replay");
  const report = { online: true, uploaded: 1, failed: 0, remaining: 0, errors: [] };
  expect(await Promise.all([payer.sync(), payee.sync()])).toEqual([report, report]);
  expect([world.balance(payer.address), world.balance(payee.address)]).toEqual(["0.9499999", "1.0500001"]);
  await Promise.all([expectWholeLedger(payer.online), expectWholeLedger(payee.online)]);
});

test("a changed character spoils it, in the parts that Stellar itself does not sign too", async () => {
  const { voucher } = await (await party()).pay(world.newAccount());
  for (const [at, old] of [...voucher].entries()) {
    const changed = voucher.slice(0, at) + String.fromCharCode(old.charCodeAt(0) ^ 1) + voucher.slice(at + 1);
    expect([at, (await readVoucher(changed)).error?.code]).toEqual([at, "bad_voucher"]);
  }
});

test("with no known ledger, neither side guesses, and any contact gives one", async () => {
  const [payer, payee] = [await party({ seen: false }), await party({ seen: false })];
  const refusal = { accepted: false, requireOnline: true, error: { next: expect.stringContaining("check_balance") } };
  expect(await payer.pay(payee)).toMatchObject(refusal);
  await payer.sync();
  const made = await payer.pay(payee);
  expect(await payee.accept(made)).toMatchObject(refusal);
  await payee.online.call("check_balance");
  expect(outcomeOf(await payee.accept(made))).toBe("accepted");
});

test("an old ledger is counted on from, by the payee at the fastest pace", async () => {
  const time = { ahead: 0 };
  const clock = () => Date.now() + time.ahead;
  const [payer, payee] = [await party({ clock }), await party({ clock })];
  time.ahead = 2 * DAY;
  world.ledger.close(48 * LEDGERS_PER_HOUR);
  expect((await payer.pay(payee, { validForHours: 720 })).error.message).toContain("within 30 days");
  const short = await payer.pay(payee, { validForHours: 1 });
  expect(await payee.accept(short)).toMatchObject({ error: { code: "bad_voucher" }, requireOnline: true });
  const { payment } = await payee.accept(await payer.pay(payee));
  expect(Math.round((Date.parse(payment.validUntil) - clock()) / HOUR)).toBe(48);
  world.ledger.close(LEDGERS_PER_HOUR - 10);
  expect(await payer.sync()).toMatchObject({ uploaded: 2, remaining: 0 });

  time.ahead = 8 * DAY;
  expect((await payer.pay(payee)).error.message).toContain("more than 7 days ago");
});

test("it cannot be cancelled, and expires by the ledger alone", async () => {
  const [payer, payee] = [await party(), await party()];
  await payee.accept(await payer.pay(payee, { transactionId: "v" }));
  expect((await cancelVoucher(payer.online.purser.context().value, "v")).error.message).toContain(
    "cannot be cancelled",
  );
  world.ledger.close(71 * LEDGERS_PER_HOUR);
  world.ledger.setHolding(payer.address, { balance: 0n });
  world.ledger.setHolding(payee.address, {});
  const late = await agentHere(payer.environment, { clock: () => Date.now() + 5 * DAY });
  expect(await late.call("sync_queue")).toMatchObject({ remaining: 1, errors: [{ code: "insufficient_funds" }] });

  world.ledger.close(2 * LEDGERS_PER_HOUR);
  const report = { failed: 1, remaining: 0, errors: [{ code: "expired" }] };
  expect([await payer.sync(), await payee.sync()]).toMatchObject([report, report]);
});

test("a payee that comes back after its end still finds that it was paid", async () => {
  const [payer, payee] = [await party(), await party()];
  await payee.accept(await payer.pay(payee));
  world.ledger.close(40 * LEDGERS_PER_HOUR);
  await payer.sync();
  world.ledger.close(150 * LEDGERS_PER_HOUR);
  expect(await payee.sync()).toMatchObject({ uploaded: 1, failed: 0 });
});

test("a payer that spends the nonce on something else has not paid", async () => {
  const [payer, payee] = [await party(), await party()];
  const made = await payer.pay(payee);
  await payee.accept(made, { transactionId: "v" });
  await spendNonceElsewhere(payer, made);
  for (const [lacking, status] of [
    [["getEvents", "getTransactions"], "pending"],
    [["getEvents"], "failed"],
  ]) {
    const asker = await agentHere({ ...payee.environment, ...OWN_FEE, ...(await world.rpcWithout(...lacking)) });
    await asker.call("sync_queue");
    expect(await statusOf(asker, "v")).toBe(status);
  }
});

test("a voucher whose event the RPC has lost has neither failed nor expired", async () => {
  const lacking = new Set(["getEvents", "getTransactions"]);
  const empty = () => ({ result: { latestLedger: world.ledger.height, events: [], transactions: [] } });
  const rpc = await rpcProxy(world.rpcUrl, ({ method }) => lacking.has(method) && empty());
  const [payer, payee] = [await party(), await party({ [world.rpc.variable]: rpc.url })];
  await payee.accept(await payer.pay(payee));
  await payer.sync();
  expect(await payee.sync()).toMatchObject({ uploaded: 0, failed: 0, remaining: 1 });
  world.ledger.close(80 * LEDGERS_PER_HOUR);
  expect(await payee.sync()).toMatchObject({ uploaded: 0, failed: 0, remaining: 1 });
  lacking.delete("getTransactions");
  expect(await payee.sync()).toMatchObject({ uploaded: 1, failed: 0 });
});

test("a nonce that is taken for a while only leaves the voucher good", async () => {
  const [payer, payee] = [await party(), await party(OWN_FEE)];
  const made = await payer.pay(payee);
  await payee.accept(made);
  await spendNonceElsewhere(payer, made, world.ledger.height + 1);
  expect(await payee.sync()).toMatchObject({ uploaded: 0, failed: 0, remaining: 1 });
  world.ledger.close(MIN_TEMPORARY_TTL);
  expect([(await payee.sync()).uploaded, world.balance(payee.address)]).toEqual([1, "1.0500002"]);
});

test("a transaction at the wallet's own cost declares what the simulation did, footprint and all", async () => {
  const seen = {};
  const rpc = await rpcProxy(world.rpcUrl, async (call) => {
    if (call.method === "sendTransaction") seen.sent = call.params.transaction;
    if (call.method !== "simulateTransaction") return undefined;
    const { result } = await (await fetch(world.rpcUrl, { method: "POST", body: JSON.stringify(call) })).json();
    const wider = new SorobanDataBuilder(result.transactionData).appendFootprint([ARCHIVAL_SETTINGS_KEY], []);
    seen.simulated = wider.build().toXdr("base64");
    return { result: { ...result, transactionData: seen.simulated } };
  });
  const payer = await party({ ...OWN_FEE, [world.rpc.variable]: rpc.url });
  await payer.pay(world.newAccount());
  expect((await payer.sync()).uploaded).toBe(1);
  expect(xdr.TransactionEnvelope.fromXdr(seen.sent, "base64").v1.tx.ext.sorobanData.toXdr("base64")).toBe(
    seen.simulated,
  );
});

test("a fee that an RPC inflates is not paid", async () => {
  const transactionData = new SorobanDataBuilder()
    .setResourceFee(XLM / 4n)
    .build()
    .toXdr("base64");
  const greedy = await rpcProxy(
    world.rpcUrl,
    ({ method }) => method === "simulateTransaction" && { result: { transactionData } },
  );
  const payer = await party({ ...OWN_FEE, [world.rpc.variable]: greedy.url });
  await payer.pay(world.newAccount());
  expect((await payer.sync()).errors[0].message).toContain("2500000 stroops");
  expect(world.ledger.accounts.get(payer.address).balance).toBe(2n * XLM);
});

test("a preferred network whose RPC hangs holds up no voucher on another", async () => {
  const released = gate();
  const hanging = await server(async (_request, response) => answer(response, await released.opened, { status: 503 }));
  const payer = await party({ NETWORK: "base-sepolia", EVM_PRIVATE_KEY: generatePrivateKey() });
  await payer.pay({ address: randomAddress() }, { amount: "0.01", transactionId: "base" });
  await payer.pay(world.newAccount(), { transactionId: "stellar" });

  const syncing = (await agentHere({ ...payer.environment, PURSER_RPC_URL_BASE_SEPOLIA: hanging.url })).call(
    "sync_queue",
  );
  await expect.poll(() => statusOf(payer.offline, "stellar")).toBe("confirmed");
  released.open("down");
  const errors = [{ transactionId: "base", message: expect.stringContaining("503") }];
  expect(await syncing).toMatchObject({ online: true, uploaded: 1, remaining: 1, errors });
});
