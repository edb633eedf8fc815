import { randomBytes } from "node:crypto";
import { Account, inspectAuthEntry, Keypair, MuxedAccount, StrKey, xdr } from "@stellar/stellar-sdk/base";
import fc from "fast-check";
import { generatePrivateKey } from "viem/accounts";
import { describe, expect, test } from "vitest";
import { STELLAR_KEYRING } from "../../src/wallet/stellar/account.ts";
import { agentHere, command } from "../support/agents.ts";
import { answer, base64, rpcProxy, seller } from "../support/sellers.ts";
import { sharedStellar, stellarWorld } from "../support/stellar.ts";
import { MIN_TEMPORARY_TTL, XLM } from "../support/stellar-ledger.ts";
import { RETENTION_LEDGERS } from "../support/stellar-rpc.ts";
import { statusOf } from "../support/terminals.ts";
import { keep, keepsThePromises } from "./promises.ts";

keepsThePromises("exact, on Stellar", stellarWorld);

const world = sharedStellar();
const withTypo = (text) => text.slice(0, 9) + (text[9] === "A" ? "B" : "A") + text.slice(10);
const newContract = () => StrKey.encodeContract(randomBytes(32));

describe("keys", () => {
  test("a secret gives the SDK's address, however it is pasted", () => {
    const seeds = fc.uint8Array({ minLength: 32, maxLength: 32 });
    fc.assert(
      fc.property(seeds, fc.nat(56), (seed, at) => {
        const keys = Keypair.fromRawEd25519Seed(seed);
        const { key } = STELLAR_KEYRING.parse(
          ` ${keys.secret().slice(0, at).toLowerCase()}\r\n${keys.secret().slice(at)}`,
        );
        expect(STELLAR_KEYRING.account(key).address).toBe(keys.publicKey());
      }),
      { numRuns: 20 },
    );
  });

  test("what is not a secret is named", () => {
    const keys = Keypair.random();
    const typed = [keys.publicKey(), "word ".repeat(12), withTypo(keys.secret()), "SABC"];
    expect(typed.map((text) => STELLAR_KEYRING.parse(text).why)).toEqual(
      ["an address", "recovery phrase", "typo", "56 characters"].map((part) => expect.stringContaining(part)),
    );
  });
});

describe("paying", () => {
  test("seven decimals share one budget with six, to the last unit", async () => {
    const agent = await agentHere({ ...world.buyer(), EVM_PRIVATE_KEY: generatePrivateKey(), MAX_PER_DAY: "0.02" });
    const priced = (amount) => world.seller({ terms: { amount } });
    expect((await agent.buy(await seller())).remainingToday).toBe("0.01");
    const shop = await priced("99999");
    expect(await agent.buy(shop)).toMatchObject({ payment: { amount: "0.0099999" }, remainingToday: "0.0000001" });
    expect(world.balance(shop.payTo)).toBe("0.0099999");
    expect((await agent.buy(await priced("2"))).error.code).toBe("over_daily_limit");
    expect((await agent.buy(await priced("1"))).remainingToday).toBe("0.00");
  });

  test.each([1, 60, 900, 86_400])("the facilitator takes a payment for a window of %i seconds", async (seconds) => {
    const shop = await world.seller({ terms: { maxTimeoutSeconds: seconds } });
    expect((await (await agentHere(world.buyer())).buy(shop)).payment.status).toBe("confirmed");
  });

  test("a payee that could not be paid gets no signature, and hides no other offer", async () => {
    const { newAccount, ledger, network } = world;
    const changed = (change) => {
      const { address } = newAccount();
      change(address);
      return address;
    };
    const agent = await agentHere(world.buyer());
    const payees = {
      checksum: withTypo(newAccount().address),
      "does not exist": newAccount({ exists: false }).address,
      "no USDC trustline": newAccount({ trustline: false }).address,
      "not authorised": changed((address) => ledger.trust(address, { flags: 0 })),
      "no room": changed((address) => ledger.trust(address, { limit: 99_999n })),
      memo: changed((address) => ledger.requireMemo(address)),
      "not a contract": newContract(),
      muxed: new MuxedAccount(new Account(newAccount().address, "0"), "7").accountId(),
      burn: network.usdc.issuer,
    };
    for (const [why, payTo] of Object.entries(payees)) {
      const shop = await world.seller({ terms: { payTo } });
      const { error } = await agent.buy(shop);
      expect([error.code, error.message, shop.payments]).toEqual([
        "no_payable_offer",
        expect.stringContaining(why),
        [],
      ]);
    }

    const contract = newContract();
    ledger.deploy(contract);
    const challenge = (response) => {
      const accepts = [{ ...shop.offer, payTo: payees.checksum, amount: "1" }, shop.offer];
      answer(response, {}, { status: 402, "payment-required": base64({ x402Version: 2, accepts }) });
    };
    const shop = await world.seller({ terms: { payTo: contract }, challenge });
    expect([(await agent.buy(shop)).payment.status, world.balance(contract)]).toEqual(["confirmed", "0.01"]);
  });

  test("a seller that echoes the transaction does not show its signature", async () => {
    const shop = await world.seller({ paid: ({ response, payment }) => answer(response, payment.payload) });
    const { body } = await (await agentHere(world.buyer())).buy(shop);
    expect(body.transaction).toContain("[payment hidden]");
  });

  test("nor does one that quotes the signature in hex, as Soroban's errors do", async () => {
    const paid = ({ response, payment }) => {
      const { tx } = xdr.TransactionEnvelope.fromXdr(payment.payload.transaction, "base64").v1;
      const [{ signatures }] = inspectAuthEntry(tx.operations[0].body.invokeHostFunctionOp.auth[0]).signers;
      answer(response, `Bytes(${Buffer.from(signatures[0].signature).toString("hex")})`);
    };
    const { body } = await (await agentHere(world.buyer())).buy(await world.seller({ paid }));
    expect(body).toBe("Bytes([payment hidden])");
  });
});

describe("evidence", () => {
  /** Two equal payments to one seller, of which only the second is settled. */
  async function unusedAndUsed() {
    const environment = world.buyer();
    const [agent, shop] = [await agentHere(environment), await world.seller({ paid: keep })];
    for (const idempotencyKey of ["unused", "used"]) await agent.buy(shop, { idempotencyKey });
    const { transaction } = (await shop.settle(shop.payments[1])).receipt;
    const ask = async (...lacking) => {
      const asker = await agentHere({ ...environment, ...(await world.rpcWithout(...lacking)) });
      const payment = async (id) => (await asker.call("get_payment", { id })).payment;
      return [await payment("unused"), await payment("used")];
    };
    return { ask, transaction };
  }
  const SEARCHES = ["getEvents", "getTransactions", "getHealth"];
  const [UNKNOWN, EXPIRED] = [{ status: "unknown" }, { status: "expired" }];

  test("with no events, the ledger's transactions name the one that paid", async () => {
    const { ask, transaction } = await unusedAndUsed();
    expect(await ask("getEvents")).toMatchObject([UNKNOWN, { status: "confirmed", transaction }]);
  });

  test("with no search at all, the nonce decides for as long as the network must keep it", async () => {
    const { ask } = await unusedAndUsed();
    world.ledger.close(MIN_TEMPORARY_TTL - 1);
    expect(await ask(...SEARCHES)).toMatchObject([EXPIRED, { status: "confirmed" }]);
  });

  test("an evicted nonce proves nothing, and events then tell two equal payments apart", async () => {
    const { ask, transaction } = await unusedAndUsed();
    world.ledger.close(MIN_TEMPORARY_TTL);
    expect(await ask(...SEARCHES)).toMatchObject([UNKNOWN, UNKNOWN]);
    expect(await ask()).toMatchObject([EXPIRED, { status: "confirmed", transaction }]);
  });

  /** A payment that was settled with no receipt, as an RPC that gives these replies then sees it. */
  async function usedAndSeenBy(reply) {
    const [environment, shop] = [world.buyer(), await world.seller({ paid: keep })];
    await (await agentHere(environment)).buy(shop, { idempotencyKey: "used" });
    await shop.settle(shop.payments[0]);
    world.ledger.close(10);
    const rpc = await rpcProxy(world.rpcUrl, (call) => reply[call.method] && { result: reply[call.method]() });
    return statusOf(await agentHere({ ...environment, [world.rpc.variable]: rpc.url }), "used");
  }

  test("a reply with no entries at all is the RPC's failure, not an unused nonce", async () => {
    const empty = () => ({ latestLedger: world.ledger.height, events: [] });
    expect(await usedAndSeenBy({ getLedgerEntries: empty, getEvents: empty })).toBe("unknown");
  });

  test("this wallet's own nonce is proof, though the events lack its transfer", async () => {
    const getEvents = () => ({ latestLedger: world.ledger.height, events: [] });
    expect(await usedAndSeenBy({ getEvents })).toBe("confirmed");
  });

  test("an RPC's refusal is one even if its message is not text", async () => {
    const rpc = await rpcProxy(world.rpcUrl, () => ({ error: { message: { toString: 1 } } }));
    const agent = await agentHere({ ...world.buyer(), [world.rpc.variable]: rpc.url });
    expect((await agent.buy(await world.seller())).error.message).toContain("refused getNetwork: it gave no reason");
  });

  test("once the RPC has forgotten, only a balance that was never written decides", async () => {
    const { ask } = await unusedAndUsed();
    const idle = await agentHere(world.buyer());
    await idle.buy(await world.seller({ paid: keep }), { idempotencyKey: "kept" });
    world.ledger.close(RETENTION_LEDGERS + 100);
    expect([await ask(), await statusOf(idle, "kept")]).toMatchObject([[UNKNOWN, UNKNOWN], "expired"]);
  });
});

describe("the owner", () => {
  const wallet = async (environment, ...args) => (await command(["wallet", ...args, "--json"], environment)).json;

  test("is led from no account, through the trustline, to a payment", async () => {
    const { address, environment } = world.wallet({ exists: false });
    const [agent, shop] = [await agentHere(environment), await world.seller()];
    const advice = async () => {
      const [{ error }, { note, fund }] = [await agent.buy(shop), await agent.call("check_balance")];
      expect(error).toEqual({
        code: "insufficient_funds",
        message: expect.stringContaining(note),
        next: expect.stringContaining(fund),
      });
      return `${note} ${fund}`;
    };
    expect(await advice()).toMatch(/does not exist.*friendbot.*wallet trustline/);
    world.ledger.setAccount(address, { balance: XLM });
    expect(await advice()).toMatch(/no USDC trustline.*wallet trustline/);
    expect((await wallet(environment, "trustline")).error.message).toContain("locks 0.5 XLM");

    world.ledger.setAccount(address, { balance: 2n * XLM });
    expect(await wallet(environment, "trustline")).toMatchObject({ address, added: true });
    expect(await wallet(environment, "trustline")).toMatchObject({ added: false });
    world.ledger.setHolding(address, { balance: 1_234_567n, flags: 0 });
    expect(await advice()).toContain("not authorised");
    expect(shop.payments).toEqual([]);
    world.ledger.setHolding(address, { flags: 1 });
    expect((await agent.buy(shop)).payment.status).toBe("confirmed");
    expect((await agent.call("check_balance")).balance).toBe("0.1134567");
  });

  test("sends through a facilitator with no XLM, or else pays the fee", async () => {
    const [{ address, environment }, { address: to }] = [world.wallet(), world.newAccount()];
    const sent = { status: "confirmed", transaction: expect.stringMatching(/^[0-9a-f]{64}$/) };
    const plainRpc = await world.rpcWithout("getEvents", "getTransactions");
    const first = await wallet({ ...environment, ...plainRpc }, "send", "0.0000001", to.toLowerCase(), "--yes");
    expect(first.payment).toMatchObject(sent);

    const sendAll = () => wallet({ ...environment, PURSER_FACILITATOR_URL: "" }, "send", "all", to, "--yes");
    expect((await sendAll()).error).toMatchObject({ code: "insufficient_funds", next: expect.stringContaining("XLM") });
    world.ledger.setAccount(address, { balance: 2n * XLM });
    expect((await sendAll()).payment).toMatchObject({ ...sent, amount: "0.9999999" });
    expect([world.balance(address), world.balance(to)]).toEqual(["0.00", "1.00"]);
  });
});
