import { base58 } from "@scure/base";
import { createKeyPairSignerFromBytes } from "@solana/kit";
import * as svm from "@x402/svm";
import { describe, expect, test } from "vitest";
import { MAX_MEMO_BYTES } from "../../src/protocols/x402/solana-offer.ts";
import { agentHere, command } from "../support/agents.ts";
import { answer, rpcProxy } from "../support/sellers.ts";
import { addressOf, NO_LITESVM, sharedSolana } from "../support/solana.ts";
import { keep } from "./promises.ts";

const NOT_FOUND = { error: { code: -32601, message: "Method not found" } };

describe.skipIf(NO_LITESVM)("paying on Solana", () => {
  const world = sharedSolana();
  const behind = async (meddle) => ({
    ...(await world.buyer()),
    [world.rpc.variable]: (await rpcProxy(world.rpc.url, meddle)).url,
  });

  test("the message is the official client's, but for its random memo, and a changed signature is refused", async () => {
    const [environment, shop] = [await world.buyer(), await world.seller({ paid: keep })];
    await (await agentHere(environment)).buy(shop);
    const [ours] = shop.payments;
    const messageOf = ({ payload }) => Buffer.from(svm.decodeTransactionFromPayload(payload).messageBytes);
    const memo = String(messageOf(ours).subarray(-33, -1));
    expect(memo).toMatch(/^[0-9a-f]{32}$/);

    const signer = await createKeyPairSignerFromBytes(base58.decode(environment.SOLANA_PRIVATE_KEY));
    const client = new svm.ExactSvmScheme(signer, { rpcUrl: world.rpc.url });
    const theirs = await client.createPaymentPayload(2, { ...shop.offer, extra: { ...shop.offer.extra, memo } });
    expect([ours.payload, MAX_MEMO_BYTES]).toEqual([theirs.payload, svm.MAX_MEMO_BYTES]);

    const forged = Buffer.from(ours.payload.transaction, "base64");
    forged[100] ^= 1;
    const verify = (payload) => world.facilitator.verify({ ...ours, payload }, shop.offer);
    expect(await verify(ours.payload)).toMatchObject({ isValid: true, payer: signer.address });
    expect((await verify({ transaction: forged.toString("base64") })).invalidReason).toMatch(/signature_invalid/);
  });

  test("a v1 seller is paid", async () => {
    const terms = { network: "solana-devnet", amount: undefined, maxAmountRequired: "10000" };
    const challenge = (response) => answer(response, { x402Version: 1, accepts: [shop.offer] }, { status: 402 });
    const shop = await world.seller({ terms, challenge });
    expect((await (await agentHere(await world.buyer())).buy(shop)).payment.status).toBe("confirmed");
    expect([shop.payments[0].x402Version, await world.balance(shop.payTo)]).toEqual([1, "0.01"]);
  });

  test.each(["invoice-7", "語".repeat(85)])("purchases with one memo and one blockhash each pay (%#)", async (memo) => {
    const environment = await world.buyer();
    const agents = [await agentHere(environment), await agentHere(environment)];
    const shop = await world.seller({ paid: keep, extra: { memo } });
    const bought = await Promise.all([0, 1, 2, 3].map((n) => agents[n % 2].buy(shop, { idempotencyKey: `k${n}` })));
    for (const payment of shop.payments) await shop.settle(payment);
    const found = await Promise.all(bought.map(({ payment: { id } }) => agents[0].call("get_payment", { id })));
    expect(new Set(found.map(({ payment }) => payment.transaction)).size).toBe(4);
    expect(await world.balance(shop.payTo)).toBe("0.04");
  });

  test("a seller's blockhash is not used", async () => {
    const shop = await world.seller({ extra: { recentBlockhash: world.stranger(), lastValidBlockHeight: "1" } });
    expect((await (await agentHere(await world.buyer())).buy(shop)).payment.status).toBe("confirmed");
  });

  test("an offer that could not settle, or would cost the fee, is refused unsigned", async () => {
    const environment = await world.buyer();
    const agent = await agentHere(environment);
    const cases = [
      [{ extra: { feePayer: undefined } }, /no feePayer/],
      [{ extra: { feePayer: "z".repeat(44) } }, /feePayer .* is not an address/],
      [{ extra: { feePayer: addressOf(environment) } }, /this wallet as its feePayer/],
      [{ extra: { feePayer: svm.MEMO_PROGRAM_ADDRESS } }, /cannot sign/],
      [{ extra: { memo: "é".repeat(129) } }, /longer than 256 bytes/],
      [{ extra: { memo: 7 } }, /not text/],
      [{ extra: { memo: "\ud800" } }, /not text/],
      [{ terms: { payTo: "z".repeat(44) } }, /not an address/],
      [{ terms: { payTo: world.stranger() } }, /no USDC token account/],
      [{ terms: { payTo: await world.chain.tokenAccount(await world.payee()) } }, /is a token account/],
      [{ terms: { payTo: await world.payee({ state: 2 }) } }, /frozen/],
      [{ terms: { payTo: await world.payee({ owner: world.stranger() }) } }, /no longer owns/],
    ];
    for (const [options, why] of cases) {
      const shop = await world.seller(options);
      const refused = await agent.buy(shop);
      expect(JSON.stringify(refused)).toMatch(why);
      expect([refused.error.code, shop.payments.length]).toEqual(["no_payable_offer", 0]);
    }
  });

  test("a blockhash is all that paying needs, but another network's genesis hash stops it", async () => {
    const shop = await world.seller();
    const bare = await agentHere(
      await behind(({ method }) => (method === "getLatestBlockhash" ? undefined : NOT_FOUND)),
    );
    expect((await bare.buy(shop)).payment.status).toBe("confirmed");
    const misled = await agentHere(await behind(world.rpc.wrongChain));
    expect((await misled.buy(shop)).error.message).toMatch(/serves solana:5eykt.*not Solana Devnet/);
    expect(shop.payments).toHaveLength(1);
  });

  test("a seller's echo of the transaction is not spendable", async () => {
    const paid = ({ response, payment }) => answer(response, payment.payload.transaction, { status: 400 });
    const shop = await world.seller({ paid });
    const shown = JSON.stringify(await (await agentHere(await world.buyer())).buy(shop));
    expect(shown).toContain("[payment hidden]");
    expect(shown).not.toContain(shop.payments[0].payload.transaction.slice(100, 140));
  });

  test("the balance is the token account's, and zero without one", async () => {
    const [funded, empty] = [await agentHere(await world.buyer(1_234_567n)), await agentHere(await world.buyer(0n))];
    expect(await funded.call("check_balance")).toMatchObject({ balance: "1.234567", mode: "SOLANA_ONLY" });
    expect((await empty.call("check_balance")).balance).toBe("0.00");
    expect((await empty.buy(await world.seller())).error.code).toBe("insufficient_funds");
  });

  test("doctor reads the chain's clock", async () => {
    const { stdout } = await command(["doctor"], await world.buyer());
    expect(stdout).toContain("the clocks agree");
  });

  test("a seller that quotes the signature in base58 does not show it", async () => {
    const environment = await world.buyer();
    const paid = ({ response, payment }) => {
      const { signatures } = svm.decodeTransactionFromPayload(payment.payload);
      answer(response, `Signed ${base58.encode(signatures[addressOf(environment)])}`);
    };
    const { body } = await (await agentHere(environment)).buy(await world.seller({ paid }));
    expect(body).toBe("Signed [payment hidden]");
  });

  test("wallet send needs SOL, opens the recipient's token account, and refuses what is no wallet", async () => {
    const [environment, to] = [await world.buyer(), addressOf(await world.buyer(0n))];
    const send = async (payTo) =>
      (await command(["wallet", "send", "0.25", payTo, "--yes", "--json"], environment)).json;
    expect((await send(to)).error.message).toMatch(/too little SOL on Solana Devnet/);
    world.chain.giveSol(addressOf(environment), 1_000_000n);
    expect((await send(to)).error.message).toMatch(/too little SOL to open one/);
    world.chain.giveSol(addressOf(environment), 2_000_000n);

    expect((await send(to)).payment).toMatchObject({ status: "confirmed", amount: "0.25" });
    expect((await send(await world.chain.tokenAccount(to))).error.message).toMatch(/is a token account/);
    expect((await send(world.chain.network.usdc.address)).error.message).toMatch(/mint itself/);
    expect([await world.balance(to), await world.balance(addressOf(environment))]).toEqual(["0.25", "0.75"]);

    const offCurve = await world.chain.tokenAccount(world.stranger());
    expect((await send(offCurve)).error.message).toMatch(/no key can sign for/);
    await world.chain.setUsdc(offCurve, 0n);
    expect((await send(offCurve)).payment.status).toBe("confirmed");
  });
});
