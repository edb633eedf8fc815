import { authorizationTypes } from "@x402/evm";
import fc from "fast-check";
import { encodeFunctionData, parseSignature, toHex } from "viem";
import { privateKeyToAccount, privateKeyToAddress } from "viem/accounts";
import { describe, expect, test } from "vitest";
import { HOUR, MINUTE } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { BASE_SEPOLIA } from "../../src/core/networks.ts";
import { EVM_FORM } from "../../src/offline/vouchers/evm-form.ts";
import { readVoucher, writeVoucher } from "../../src/offline/vouchers/voucher-text.ts";
import { cheat, transact } from "../../src/sandbox/chain-client.ts";
import { EVM_KEYRING } from "../../src/wallet/evm/account.ts";
import { domainOf } from "../../src/wallet/evm/typed-data.ts";
import { USDC_ABI } from "../../src/wallet/evm/usdc-abi.ts";
import { agentHere, command } from "../support/agents.ts";
import { emptyHome, randomAddress, signer } from "../support/homes.ts";
import { ownSandbox, sharedSandbox } from "../support/sandbox.ts";
import { expectWholeLedger, OFFLINE, outcomeOf, statusOf } from "../support/terminals.ts";

const world = sharedSandbox();

/** A wallet, with one session that has no network and one that has. */
async function party({ funds = 0n, sandbox = world, clock, ...extra } = {}) {
  const chain = { PURSER_RPC_URL_BASE_SEPOLIA: sandbox.chain.rpcUrl, PURSER_FACILITATOR_URL: sandbox.facilitatorUrl };
  const environment = signer({ ...chain, ...extra });
  const address = privateKeyToAddress(environment.EVM_PRIVATE_KEY);
  if (funds > 0n) await sandbox.chain.mint(address, usdc(funds));
  const [offline, online] = [await agentHere({ ...environment, ...OFFLINE }, { clock }), await agentHere(environment)];
  return {
    address,
    environment,
    offline,
    online,
    pay: (payee, args) => offline.call("pay_offline", { payTo: payee.address, amount: "0.05", ...args }),
    accept: ({ voucher }, args) => offline.call("accept_offline", { voucher, ...args }),
    sync: () => online.call("sync_queue"),
    giveGas: () => cheat(sandbox.chain.client, "anvil_setBalance", [address, toHex(10n ** 18n)]),
  };
}

const RICH = { funds: 1_000_000n };
const OWN_GAS = { PURSER_FACILITATOR_URL: "" };

describe("with no network", () => {
  test("a voucher is short, names its payer, counts at once, and is made once for its id", async () => {
    const [payer, payee] = [await party({ MAX_PER_DAY: "0.08" }), await party()];
    const made = await payer.pay(payee, { transactionId: "v" });
    expect(made).toMatchObject({ queued: true, payment: { kind: "voucher", direction: "out", status: "pending" } });
    expect([made.voucher.length <= 400, made.voucher.includes(payer.address)]).toEqual([true, true]);
    expect(await payer.pay(payee, { transactionId: "v" })).toEqual({ ...made, retry: true });
    expect(await payer.pay(payee)).toMatchObject({ error: { code: "over_daily_limit" }, accepted: false });
    expect(outcomeOf(await payer.pay(payee, { amount: "0.11" }))).toBe("over_call_limit");
    const summary = await payer.offline.summary();
    expect(summary).toMatchObject({ spentToday: "0.05", heldToday: "0.05", cards: [] });
    expect(JSON.stringify([summary, await payer.offline.call("get_payment", { id: "v" })])).not.toContain(
      made.voucher.slice(-40),
    );
  });

  test("what cannot be a voucher is refused", async () => {
    const payer = await party();
    const payee = { address: "0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96045" };
    const typo = { payTo: payee.address.replace("d8", "d9") };
    for (const args of [
      typo,
      { payTo: "bob" },
      { network: "base" },
      { currency: "GBP" },
      { validForHours: 0 },
      { validForHours: 721 },
      { method: "GET" },
    ]) {
      expect([args, outcomeOf(await payer.pay(payee, args))]).toEqual([args, "invalid_input"]);
    }
    const onSolana = [{ network: "solana-devnet" }, { payTo: "9WzDXwBbmkg8ZTbNMqUxvQRAyrZzDsGYdLVL9zYtAWWM" }];
    for (const args of onSolana) expect((await payer.pay(payee, args)).error.message).toContain("recent blockhash");
    const walletless = await agentHere(emptyHome());
    expect(outcomeOf(await walletless.call("pay_offline", { payTo: payee.address, amount: "0.01" }))).toBe("no_wallet");
  });

  test("any changed, dropped or added character spoils it, and white space around it does not", async () => {
    const { voucher } = await (await party()).pay({ address: randomAddress() });
    const codeOf = async (text) => (await readVoucher(text)).error?.code;
    expect(await codeOf(`\ufeff \r\n${voucher}\t\n`)).toBeUndefined();
    for (const [at, old] of [...voucher].entries()) {
      const flipped = old === old.toLowerCase() ? old.toUpperCase() : old.toLowerCase();
      const changes = ["", flipped, String.fromCharCode(old.charCodeAt(0) ^ 1)].filter((other) => other !== old);
      for (const other of changes)
        expect(await codeOf(voucher.slice(0, at) + other + voucher.slice(at + 1))).toBe("bad_voucher");
    }
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: voucher.length - 1 }),
        fc.string({ minLength: 1, unit: "grapheme" }),
        async (at, extra) => {
          expect(await codeOf(voucher.slice(0, at) + extra + voucher.slice(at))).toBe("bad_voucher");
        },
      ),
    );
  });

  test("one that an earlier release wrote reads, and is written the same", async () => {
    const text =
      "purser1:base-sepolia:0x5fc18c73cd7d5EC3dBB902b9489e340E237ae7AA:0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96045:0.05:1797870340:KekK4Z9Opr2f6bWCPnuu1EJ1cxDRkz63ZIz5aMoa3DoHj-1fkIcnK1774YsezaX3vR8e-Nnj5e_DUSupcyKL-F2lik1ascTGAbSYVPwBP1j0H_eFhOtT6AgtSVJc_h05Gw";
    expect(writeVoucher((await readVoucher(text)).value)).toBe(text);
  });

  test("the mirror image of a signature, which USDC would refuse, is refused", async () => {
    const { value } = await readVoucher((await (await party()).pay({ address: randomAddress() })).voucher);
    const { r, s, yParity } = parseSignature(value.authorization.payload.signature);
    const order = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
    const mirrored = `${r.slice(2)}${toHex(order - BigInt(s), { size: 32 }).slice(2)}${yParity ? "1b" : "1c"}`;
    value.tail.write(mirrored, 32, "hex");
    expect((await readVoucher(writeVoucher(value))).error.message).toContain("did not sign");
  });

  test("the payee checks payee, network, amount and validity, and takes it once", async () => {
    const time = { now: Date.now() };
    const [payer, payee] = [await party(), await party({ clock: () => time.now })];
    const made = await payer.pay(payee, { validForHours: 1 });
    const onMain = await party({ NETWORK: "base", EVM_PRIVATE_KEY: payee.environment.EVM_PRIVATE_KEY });
    const refusals = [
      await payer.accept(made),
      await onMain.accept(made),
      await payee.accept(made, { amount: "0.04" }),
    ];
    expect(refusals.map(({ error }) => error.code)).toEqual(Array(3).fill("bad_voucher"));

    const taken = await payee.accept(made, { amount: 0.05, transactionId: "sale" });
    expect(taken).toMatchObject({
      accepted: true,
      payer: payer.address,
      payerKnown: false,
      payment: { direction: "in", status: "pending" },
    });
    expect([
      outcomeOf(await payee.accept(made)),
      outcomeOf(await payee.accept(made, { transactionId: "other" })),
    ]).toEqual(["replay", "replay"]);

    const second = await payer.pay(payee, { validForHours: 1 });
    time.now += HOUR - 4 * MINUTE;
    expect(outcomeOf(await payee.accept(second))).toBe("bad_voucher");
    time.now -= HOUR;
    expect(outcomeOf(await payee.accept(second))).toBe("bad_voucher");
    expect(await payee.accept(made, { transactionId: "sale" })).toEqual({ ...taken, retry: true });
    expect((await payee.offline.summary()).spentToday).toBe("0.00");
  });

  test("one that would hold its exposure for years is refused", async () => {
    const payee = await party();
    const terms = { network: BASE_SEPOLIA, payTo: payee.address, amount: usdc(1n), validForSeconds: 1e9 };
    const voucher = writeVoucher((await EVM_FORM.issue(EVM_KEYRING.account(EVM_KEYRING.generate()), terms)).fields);
    expect((await payee.accept({ voucher })).error.message).toContain("more than 720 hours");
  });

  test("a payer has the exposure limits of a card", async () => {
    const [payer, payee] = [await party(), await party()];
    const outcomes = [];
    for (const _time of [1, 2, 3, 4]) outcomes.push(outcomeOf(await payee.accept(await payer.pay(payee))));
    expect(outcomes).toEqual(["accepted", "accepted", "accepted", "maxPendingCount"]);
  });
});

describe("on the chain", () => {
  test("the last known balance, less what is promised or spent since, must cover a voucher", async () => {
    const [payer, payee] = [await party({ funds: 100_000n }), { address: randomAddress() }];
    await payer.online.call("check_balance");
    expect([outcomeOf(await payer.pay(payee, { amount: "0.06" })), outcomeOf(await payer.pay(payee))]).toEqual([
      "accepted",
      "insufficient_funds",
    ]);
    await payer.sync();
    expect(outcomeOf(await payer.pay(payee))).toBe("insufficient_funds");
    await payer.online.call("check_balance");
    expect(outcomeOf(await payer.pay(payee, { amount: "0.04" }))).toBe("accepted");
    await world.chain.mint(payer.address, usdc(50_000n));
    expect(outcomeOf(await payer.online.call("pay_offline", { payTo: payee.address, amount: "0.05" }))).toBe(
      "accepted",
    );
  });

  test.each([
    ["through the facilitator", {}],
    ["each paying the gas", OWN_GAS],
  ])("when both sides settle at once, %s, the money moves once", async (_how, settings) => {
    const [payer, payee] = [await party({ ...RICH, ...settings }), await party(settings)];
    await Promise.all([payer.giveGas(), payee.giveGas()]);
    await payee.accept(await payer.pay(payee, { transactionId: "v" }), { transactionId: "v" });
    const report = { online: true, uploaded: 1, failed: 0, remaining: 0, errors: [] };
    expect(await Promise.all([payer.sync(), payee.sync()])).toEqual([report, report]);
    expect([await world.balance(payer.address), await world.balance(payee.address)]).toEqual(["0.95", "0.05"]);
    expect([await statusOf(payer.offline, "v"), await statusOf(payee.offline, "v")]).toEqual([
      "confirmed",
      "confirmed",
    ]);
    expect((await payee.accept(await payer.pay(payee))).payerKnown).toBe(true);
    await Promise.all([expectWholeLedger(payer.online), expectWholeLedger(payee.online)]);
  });

  test("a voucher without funds is not called paid, blocks no other, and settles once it is funded", async () => {
    const [broke, payer, payee] = [await party(), await party(RICH), await party()];
    await payee.accept(await broke.pay(payee), { transactionId: "empty" });
    await payee.accept(await payer.pay(payee));
    expect(await payee.sync()).toMatchObject({
      uploaded: 1,
      remaining: 1,
      errors: [{ transactionId: "empty", code: "insufficient_funds" }],
    });
    expect([await statusOf(payee.online, "empty"), await world.balance(payee.address)]).toEqual(["pending", "0.05"]);
    await world.chain.mint(broke.address, usdc(50_000n));
    expect([(await payee.sync()).uploaded, await world.balance(payee.address)]).toEqual([1, "0.10"]);
  });

  test("a payer that spends the voucher's nonce on something else has not paid", async () => {
    const [payer, payee] = [await party(RICH), await party()];
    const made = await payer.pay(payee);
    await payee.accept(made, { transactionId: "v" });
    const message = { ...(await readVoucher(made.voucher)).value.authorization.payload.authorization, value: "1" };
    const typed = {
      domain: domainOf(BASE_SEPOLIA),
      types: authorizationTypes,
      primaryType: "TransferWithAuthorization",
      message,
    };
    const signature = await privateKeyToAccount(payer.environment.EVM_PRIVATE_KEY).signTypedData(typed);
    const args = [message.from, message.to, 1n, 0n, BigInt(message.validBefore), message.nonce, signature];
    await transact(
      world.chain.client,
      BASE_SEPOLIA.usdc.address,
      encodeFunctionData({ abi: USDC_ABI, functionName: "transferWithAuthorization", args }),
    );

    expect(await payee.sync()).toMatchObject({ uploaded: 0, failed: 1, remaining: 0 });
    expect(await statusOf(payee.online, "v")).toBe("failed");
  });

  test("a payer can cancel one, and a wish made offline stops its own sync from settling it", async () => {
    const [payer, payee] = [await party(RICH), await party()];
    await payee.accept(await payer.pay(payee, { transactionId: "v" }), { transactionId: "v" });
    const cancel = (extra) => command(["cancel", "v", "--json"], { ...payer.environment, ...extra });
    expect(await cancel(OFFLINE)).toMatchObject({
      code: 1,
      json: { error: { next: expect.stringContaining("queued") } },
    });
    expect(await payer.sync()).toMatchObject({
      remaining: 1,
      errors: [{ message: expect.stringContaining("needs gas") }],
    });

    await payer.giveGas();
    expect(await cancel()).toMatchObject({
      code: 0,
      json: { payment: { status: "failed", reason: "cancelled on the chain" } },
    });
    expect([(await payee.sync()).failed, (await payer.online.summary()).spentToday]).toEqual([1, "0.00"]);
    expect(await world.balance(payer.address)).toBe("1.00");
  });

  test("the owner can cancel one that a named agent made", async () => {
    const payer = await party(RICH);
    const named = await agentHere({ ...payer.environment, ...OFFLINE }, { agent: "scout" });
    const { payment } = await named.call("pay_offline", { payTo: randomAddress(), amount: "0.05" });
    await payer.giveGas();
    expect((await command(["cancel", payment.id, "--json"], payer.environment)).json).toMatchObject({
      payment: { id: payment.id, status: "failed" },
    });
  });

  test("an unused one expires by the chain's clock alone, and frees its hold and its exposure", async () => {
    const sandbox = await ownSandbox();
    const time = { now: Date.now() };
    const [payer, payee] = [await party({ ...RICH, sandbox, clock: () => time.now }), await party({ sandbox })];
    await payee.accept(await payer.pay(payee, { transactionId: "v", validForHours: 1 }));
    time.now += 2 * HOUR;
    expect((await payer.offline.call("sync_queue")).remaining).toBe(1);

    await sandbox.passTime(3601);
    const report = { failed: 1, remaining: 0, errors: [{ code: "expired" }] };
    expect([await payer.sync(), await payee.sync()]).toMatchObject([report, report]);
    expect((await payer.online.summary()).spentToday).toBe("0.00");
    expect(outcomeOf(await payer.pay(payee, { transactionId: "v", validForHours: 1 }))).toBe("payment_closed");
    await expectWholeLedger(payee.online);
  });
});
