import fc from "fast-check";
import { sql } from "kysely";
import { describe, expect, onTestFinished, test } from "vitest";
import { homeFrom } from "../../src/config/home.ts";
import { DAY, HOUR } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { pruneAnswers, SHELVES, storeAnswer } from "../../src/spending/answers.ts";
import { auditLedger } from "../../src/spending/audit.ts";
import { hashEvent } from "../../src/spending/events.ts";
import { enterPayment, movePayment } from "../../src/spending/ledger.ts";
import { checkLimits } from "../../src/spending/rules/limits.ts";
import { STATUSES } from "../../src/spending/status.ts";
import { dayBucket, readTotal } from "../../src/spending/totals.ts";
import { storeIn } from "../../src/store/store.ts";
import { emptyHome } from "../support/homes.ts";

const NOON = Date.UTC(2030, 0, 1, 12);

function newStore() {
  const store = storeIn(homeFrom(emptyHome()));
  onTestFinished(() => store.close());
  return store;
}

function draft(units, changes = {}) {
  const who = { agent: "default", session: "s", realm: "test", kind: "call", direction: "out" };
  return { ...who, amount: usdc(units), url: "https://seller.example/", createdAt: NOON, ...changes };
}

const send = (tx, payment) => enterPayment(tx, payment, { status: "pending" }, { status: "unknown" });

test("under any order of holds and verdicts, a hold is placed exactly when it fits, and the audit passes", async () => {
  const limits = { perCall: usdc(40n), perDay: usdc(100n), perSession: usdc(150n) };
  const hold = fc.record({
    units: fc.bigInt(1n, 50n),
    session: fc.constantFrom("a", "b"),
    realm: fc.constantFrom("main", "test"),
    hours: fc.nat(30),
  });
  const verdict = fc.record({ which: fc.nat(), status: fc.constantFrom(...STATUSES) });

  await fc.assert(
    fc.asyncProperty(fc.array(fc.oneof(hold, hold, verdict), { minLength: 20, maxLength: 60 }), async (steps) => {
      const store = newStore();
      const model = [];
      const spent = (matches) =>
        model
          .filter((one) => ["unknown", "confirmed"].includes(one.status) && matches(one))
          .reduce((sum, one) => sum + one.units, 0n);

      await store.write(async (tx) => {
        for (const step of steps) {
          if ("status" in step) {
            const target = model[step.which % model.length];
            if (!target) continue;
            if (target.status === "unknown" && ["confirmed", "failed", "expired"].includes(step.status))
              target.status = step.status;
            expect((await movePayment(tx, target.id, { status: step.status }, NOON)).status).toBe(target.status);
            continue;
          }
          const { units, session, realm, hours } = step;
          const day = hours < 12 ? 1 : 2;
          const fits =
            units <= 40n &&
            spent((one) => one.realm === realm && one.day === day) + units <= 100n &&
            spent((one) => one.realm === realm && one.session === session) + units <= 150n;
          const payment = draft(units, { session, realm, createdAt: NOON + hours * HOUR });
          expect((await checkLimits(tx, payment, { wallet: limits, own: {} })) === undefined).toBe(fits);
          const { id, status } = fits
            ? await send(tx, payment)
            : await enterPayment(tx, payment, { status: "declined" });
          model.push({ id, status, units, session, realm, day });
        }
      });
      expect(await store.snapshot((db) => auditLedger(db))).toMatchObject({ ok: true, payments: model.length });
    }),
    { numRuns: 30 },
  );
});

test("totals stay exact beyond what a float can hold", async () => {
  const store = newStore();
  await store.write((tx) => send(tx, draft(999_999_999_999_999n)).then(() => send(tx, draft(2n))));
  expect((await store.read((db) => readTotal(db, dayBucket("test", NOON)))).spent).toBe(10_000_000_000_000_010n);
});

test("a payment cannot skip its hold, and the database itself lets a key buy only once", async () => {
  const store = newStore();
  await expect(store.write((tx) => enterPayment(tx, draft(1n), { status: "confirmed" }))).rejects.toThrow(
    /cannot begin/,
  );
  const keyed = draft(1n, { idempotencyKey: "k" });
  await store.write((tx) => enterPayment(tx, keyed, { status: "declined" }).then(() => send(tx, keyed)));
  await expect(store.write((tx) => send(tx, keyed))).rejects.toThrow(/unique constraint/i);
});

test("the layout of an event's hash does not change", () => {
  const event = { seq: 1, payment_id: "pay_1", at: 2, status: "pending", facts: "{}" };
  expect(hashEvent("0".repeat(64), event)).toBe("01732828b4eb7960db963f1f3e43ef46a80e8d3788edfaa2600f5f0b7763de8a");
});

describe("the audit", () => {
  async function books() {
    const store = newStore();
    await store.write(async (tx) => {
      for (const units of [10n, 20n, 30n])
        await movePayment(tx, (await send(tx, draft(units))).id, { status: "confirmed" }, NOON);
    });
    const tamper = (...statements) =>
      store.write(async (tx) => {
        for (const text of statements) await sql.raw(text).execute(tx);
      });
    return { tamper, audit: (head) => store.snapshot((db) => auditLedger(db, head)) };
  }

  test.each([
    ["update payments set amount = '1' where amount = '20'", /differs from its events in amount/],
    ["update payments set pay_to = '0x1' where amount = '20'", /differs from its events in pay_to/],
    ["update payments set status = 'expired' where amount = '20'", /differs from its events in status/],
    ["delete from payments where amount = '20'", /not in the ledger/],
    ["update events set at = 0 where seq = 4", /Event 4 does not match its hash/],
    ["delete from events where seq = 5", /missing before event 6/],
    ["delete from events where seq = 9", /differs from its events in status/],
    ["delete from events", /has no events/],
    ["update totals set spent = spent - 10 where scope = 'day'", /total for day 2030-01-01/],
    ["delete from totals where scope = 'session'", /total for session/],
  ])("notices: %s", async (statement, problem) => {
    const { tamper, audit } = await books();
    expect((await audit()).ok).toBe(true);
    await tamper(statement);
    expect(await audit()).toMatchObject({
      ok: false,
      problems: expect.arrayContaining([expect.stringMatching(problem)]),
    });
  });

  test("a ledger cut short with care is noticed only against a noted head", async () => {
    const { tamper, audit } = await books();
    const { head } = await audit();
    expect((await audit(head)).ok).toBe(true);
    await tamper(
      "delete from events where seq > 6",
      "delete from payments where amount = '30'",
      "update totals set spent = 300, payments = 2",
    );
    expect([(await audit()).ok, (await audit(head)).ok]).toEqual([true, false]);
  });

  test("reads a ledger of more than one batch", async () => {
    const store = newStore();
    await store.write(async (tx) => {
      for (let n = 0; n < 1001; n++) await send(tx, draft(1n));
    });
    expect(await store.snapshot((db) => auditLedger(db))).toMatchObject({ ok: true, payments: 1001, events: 2002 });
  });
});

test("answers go oldest first, when they are too old or do not fit", async () => {
  const store = newStore();
  await store.write(async (tx) => {
    const content = { contentType: "text/plain", text: "x".repeat(10_000) };
    for (const [id, days] of Object.entries({ old: 31, a: 3, b: 2, c: 1, freeOld: 2, free1: 0.2, free2: 0.1 })) {
      const about = { agent: "default", shelf: id.startsWith("free") ? "free" : "paid", now: NOON - days * DAY };
      await storeAnswer(tx, { id, status: 200, content }, about);
    }
    const { paid, free } = SHELVES;
    expect(await pruneAnswers(tx, NOON, paid)).toEqual(["old"]);
    expect(await pruneAnswers(tx, NOON, { ...paid, maxBytes: 25_000 })).toEqual(["a"]);
    expect(await pruneAnswers(tx, NOON, { ...paid, maxBytes: 25_000 })).toEqual([]);
    expect(await pruneAnswers(tx, NOON, free)).toEqual(["freeOld"]);
    expect(await pruneAnswers(tx, NOON, { ...free, maxBytes: 15_000 })).toEqual(["free1"]);
  });
});
