import crypto, { createPublicKey, verify } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/core/clock.ts";
import { canonicalJson } from "../../src/core/json.ts";
import { provenStatement, readPublicKey } from "../../src/protocols/verify-proof.ts";
import { auditLedger } from "../../src/spending/audit.ts";
import { nullifierOf } from "../../src/spending/statement.ts";
import { bytesIn } from "../hub/rig.ts";
import { agentHere } from "../support/agents.ts";
import { expectWholeLedger, outcomeOf, ROOMY, takeCard, tillHome } from "../support/terminals.ts";

const NOON = Date.parse("2026-06-01T12:00:00Z");

async function tillAt(environment, time = { now: NOON }) {
  const agent = await agentHere(environment, { clock: () => time.now });
  return { ...agent, time, take: async (args) => outcomeOf(await takeCard(agent, args)) };
}

test("a card payment needs no wallet, is queued, and has a proof that anyone can check", async () => {
  const agent = await agentHere(tillHome({}, { PURSER_TERMINAL_ID: "Kasse 1", PURSER_MERCHANT_ID: "shop" }));
  const args = { amount: "£12.5", customerId: 7, paymentMethod: "Apple Pay", metadata: '{"order":"A-1"}' };
  const result = await takeCard(agent, args);
  expect(result).toMatchObject({
    accepted: true,
    synced: false,
    queued: true,
    proofBytes: 86,
    note: expect.stringContaining("No hub is set"),
    payment: { kind: "card", direction: "in", status: "pending", amount: "12.50", currency: "GBP" },
    statement: { terminalId: "Kasse 1", merchantId: "shop", customerId: "7", paymentMethod: "applepay" },
  });

  const { statement, proof, publicKey } = result;
  const key = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x: publicKey } });
  const message = Buffer.from(`purser proof 1\n${canonicalJson(statement)}`);
  expect(verify(null, message, key, Buffer.from(proof, "base64url"))).toBe(true);
  const proves = (changes) => provenStatement({ ...statement, ...changes }, proof, readPublicKey(publicKey));
  const changes = [{ amount: "1.25" }, { metadata: {} }, { transactionId: "other" }, { customerId: undefined }];
  expect([proves({}), ...changes.map(proves)]).toEqual([statement, ...changes.map(() => undefined)]);

  expect(await agent.summary()).toMatchObject({
    spentToday: "0.00",
    queue: { depth: 1, lastSyncAt: null, oldest: { transactionId: result.transactionId, kind: "card" } },
    cards: [{ currency: "GBP", takenToday: "12.50", pending: "12.50", pendingCount: 1 }],
  });
});

test("amounts follow their currency's decimals, and nothing is guessed", async () => {
  const agent = await agentHere(tillHome(ROOMY));
  const cases = [
    [{ amount: 10, currency: " jpy " }, "10 JPY"],
    [{ amount: "1.234", currency: "kwd" }, "1.234 KWD"],
    [{ amount: 19.99, currency: "Eur" }, "19.99 EUR"],
    [{ amount: "$5", currency: "usd" }, "5.00 USD"],
    [{ amount: "5 gbp" }, "5.00 GBP"],
    ...[
      { amount: 10.5, currency: "JPY" },
      { amount: "1.999" },
      { amount: "$5" },
      { amount: "1,50" },
      { amount: 0 },
      { amount: -1 },
      { currency: "XAU" },
      { currency: "USDC" },
      { paymentMethod: "cash" },
      { payTo: "0x1" },
      { cardToken: null },
      { network: "base" },
      { metadata: { note: "x".repeat(9000) } },
    ].map((args) => [args, "invalid_input false false"]),
  ];
  for (const [args, expected] of cases) {
    const { payment, error, accepted, requireOnline } = await takeCard(agent, args);
    const actual = error ? `${error.code} ${accepted} ${requireOnline}` : `${payment.amount} ${payment.currency}`;
    expect([args, actual]).toEqual([args, expected]);
  }
  expect((await agent.summary()).cards.map((card) => card.currency)).toEqual(["EUR", "GBP", "JPY", "KWD", "USD"]);
});

test("a card number in any field is refused, and neither it nor a token is on disk or in a result", async () => {
  const environment = tillHome();
  const agent = await agentHere(environment);
  const number = "4242 4242 4242 4242";
  const fields = ["cardToken", "amount", "currency", "customerId", "transactionId", "paymentMethod", "typo"];
  const results = [];
  for (const args of [
    ...fields.map((name) => ({ [name]: number })),
    { metadata: { a: [number] } },
    { metadata: JSON.stringify({ a: number.replaceAll(" ", "\t") }) },
    { [number]: 1 },
  ]) {
    results.push(await takeCard(agent, args));
    expect(results.at(-1)).toMatchObject({ error: { code: "card_number_refused" }, accepted: false });
  }
  const metadata = { at: 1766318400000, order: "408-1234567-1234567" };
  results.push(await takeCard(agent, { cardToken: "tok_secret_one", metadata }), await agent.summary());
  expect(results.at(-1).queue.depth).toBe(1);
  await agent.purser.close();
  expect(bytesIn(environment) + JSON.stringify(results)).not.toMatch(/4242.?4242|tok_secret/);
});

test("the same transactionId gives the same proof, in any process, and with other input is a conflict", async () => {
  const environment = tillHome();
  const agents = [await agentHere(environment), await agentHere(environment)];
  const args = { transactionId: "order-1", metadata: { a: 1, b: 2 } };
  const respelt = { ...args, amount: 10, currency: "gbp", metadata: { b: 2, a: 1 } };
  const results = await Promise.all(agents.flatMap((agent) => [takeCard(agent, args), takeCard(agent, respelt)]));
  expect(new Set(results.map(({ proof, payment }) => proof + payment.id)).size).toBe(1);
  for (const change of [{ amount: 11 }, { currency: "EUR" }, { cardToken: "tok_b" }, { metadata: {} }]) {
    expect(outcomeOf(await takeCard(agents[0], { ...args, ...change }))).toBe("idempotency_conflict");
  }
  const onTestNetwork = await agentHere({ ...environment, NETWORK: "base-sepolia" });
  expect((await takeCard(onTestNetwork, args)).proof).toBe(results[0].proof);
  expect((await agents[0].summary()).queue.depth).toBe(1);
});

test("a nullifier that was seen before is a replay", async () => {
  const agent = await agentHere(tillHome());
  const { statement } = await takeCard(agent);
  // What a cloned machine with a stuck random source would make next.
  const next = nullifierOf({ ...statement, counter: statement.counter + 1, nonce: "00".repeat(16) });
  await agent.purser.store.write((tx) => tx.updateTable("proofs").set({ nullifier: next }).execute());
  const stuck = vi.spyOn(crypto, "randomBytes").mockImplementation((size) => Buffer.alloc(size));
  syncBuiltinESMExports();
  const result = await takeCard(agent).finally(() => {
    stuck.mockRestore();
    syncBuiltinESMExports();
  });
  expect([outcomeOf(result), (await agent.summary()).queue.depth]).toEqual(["replay", 1]);
});

test("terminal.json may be encrypted, and a newer one is refused untouched", async () => {
  const environment = tillHome();
  const path = join(environment.PURSER_HOME, "terminal.json");
  expect((await takeCard(await agentHere({ ...environment, PURSER_PASSPHRASE: "open" }))).accepted).toBe(true);
  expect((await takeCard(await agentHere(environment))).error.message).toContain("PURSER_PASSPHRASE is not set");
  rmSync(path);
  writeFileSync(path, '{ "version": 2 }');
  expect((await takeCard(await agentHere(environment))).error.message).toContain("newer Purser");
  expect(readFileSync(path, "utf8")).toBe('{ "version": 2 }');
});

describe("exposure", () => {
  test("a card's count and value hold to the penny", async () => {
    const till = await tillAt(tillHome());
    expect(await till.take({ amount: "49.98" })).toBe("accepted");
    expect(await takeCard(till, { amount: "0.03" })).toMatchObject({
      error: { code: "over_exposure" },
      accepted: false,
      requireOnline: true,
      limit: "maxPendingValue",
      payment: { status: "declined" },
    });
    expect(await till.take({ amount: "0.02" })).toBe("accepted");
    expect(await till.take({ amount: "50", currency: "EUR" })).toBe("accepted");
    expect(await till.take({ amount: "1", currency: "USD" })).toBe("maxPendingCount");
    expect(await till.take({ cardToken: "tok_other" })).toBe("accepted");
    await expectWholeLedger(till);
  });

  test("they hold under parallel calls from several sessions", async () => {
    const environment = tillHome({ maxPendingCount: 100, maxPendingValue: "2.50" });
    const tills = [await tillAt(environment), await tillAt(environment), await tillAt(environment)];
    const outcomes = await Promise.all(
      tills.flatMap((till) => Array.from({ length: 30 }, () => till.take({ amount: 0.1 }))),
    );
    expect(outcomes.filter((outcome) => outcome === "accepted")).toHaveLength(25);
    expect((await tills[0].summary()).cards).toMatchObject([{ pending: "2.50", pendingCount: 25 }]);
  });

  test("a card that has been pending past the window must go online, and winding the clock back does not help", async () => {
    const till = await tillAt(tillHome());
    const takeAfter = (ms, args) => {
      till.time.now = NOON + ms;
      return till.take(args);
    };
    expect([await takeAfter(0), await takeAfter(30 * MINUTE), await takeAfter(30 * MINUTE + 1)]).toEqual([
      "accepted",
      "accepted",
      "windowMinutes",
    ]);
    expect([await takeAfter(MINUTE), await takeAfter(-DAY)]).toEqual(["windowMinutes", "windowMinutes"]);
    expect(await takeAfter(-DAY, { cardToken: "tok_other" })).toBe("accepted");
  });

  test("a card may be pending at two terminals, and not within seconds of each other", async () => {
    const [environment, time] = [tillHome({ maxPendingCount: 10 }), { now: NOON }];
    const [a, b, c] = await Promise.all(
      ["a", "b", "c"].map((id) => tillAt({ ...environment, PURSER_TERMINAL_ID: id }, time)),
    );
    const takeAfter = (seconds, till) => {
      time.now += seconds * SECOND;
      return till.take({ amount: 1 });
    };
    expect([
      await takeAfter(0, a),
      await takeAfter(19, b),
      await takeAfter(1, b),
      await takeAfter(0, b),
      await takeAfter(60, c),
    ]).toEqual(["accepted", "minSecondsBetweenTerminals", "accepted", "accepted", "maxTerminals"]);
  });

  test("all that is pending and a day's takings are capped for each currency, whatever the clock does", async () => {
    const till = await tillAt(tillHome({ maxTotalPendingValue: "70", maxPerDay: "40" }));
    let cards = 0;
    const at = (ms, amount, currency) => {
      till.time.now = NOON + ms;
      return till.take({ cardToken: `tok_${cards++}`, amount, currency });
    };
    expect([await at(0, 40), await at(0, 0.01), await at(0, 40, "EUR")]).toEqual(["accepted", "maxPerDay", "accepted"]);
    expect(await at(-DAY, 0.01)).toBe("maxPerDay");
    expect([await at(12 * HOUR, 30), await at(12 * HOUR, 0.01)]).toEqual(["accepted", "maxTotalPendingValue"]);
  });
});

test("the audit finds a payment that has dropped out of the queue", async () => {
  const agent = await agentHere(tillHome());
  await takeCard(agent);
  await agent.purser.store.write((tx) => tx.deleteFrom("queue").execute());
  const { problems } = await agent.purser.store.snapshot((db) => auditLedger(db));
  expect(problems).toEqual([expect.stringContaining("not in the queue"), expect.stringContaining("The exposure of")]);
});
