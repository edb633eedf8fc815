import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MINUTE, SECOND } from "../../src/core/clock.ts";
import { hubHere, newTill } from "./rig.ts";

const START = Date.now() - 60 * MINUTE;

/** The manual's rules at the default limits, written the slow way. */
function expectedFlags(statements) {
  const time = ({ createdAt }) => Date.parse(createdAt);
  const terminals = (some) => new Set(some.map(({ terminalId }) => terminalId)).size;
  const ordered = statements.toSorted(
    (a, b) => time(a) - time(b) || a.terminalId.localeCompare(b.terminalId) || a.counter - b.counter,
  );
  return statements.map((one) => {
    const recent = ordered.slice(0, ordered.indexOf(one) + 1).filter((other) => time(one) - time(other) < 30 * MINUTE);
    const alike = recent.filter(({ currency }) => currency === one.currency);
    return [
      terminals(recent) > 2 && "too_many_terminals",
      terminals(recent.filter((other) => time(one) - time(other) < 20 * SECOND)) > 1 && "terminals_too_close",
      terminals(recent) > 1 && recent.length > 3 && "count_across_terminals",
      terminals(alike) > 1 &&
        alike.reduce((sum, { amount }) => sum + Number(amount), 0) > 50 &&
        "value_across_terminals",
    ].filter(Boolean);
  });
}

test("flags are the same in whatever order the uploads arrive", async () => {
  const hub = await hubHere();
  const tills = ["a", "b", "c"].map(newTill);
  const use = fc.record({
    till: fc.constantFrom(0, 1, 2),
    second: fc.constantFrom(0, 1, 19, 20, 21, 900, 1799, 1800, 1820, 3000),
    amount: fc.constantFrom("1", "25", "26"),
    currency: fc.constantFrom("GBP", "JPY"),
    arrival: fc.nat(),
  });
  const seen = new Set();
  let stored = 0;
  const property = fc.asyncProperty(fc.array(use, { minLength: 2, maxLength: 8 }), async (uses) => {
    const cardToken = `tok_${stored}`;
    const made = uses.map(({ till, second, amount, currency, arrival }) => {
      const item = tills[till].pay({ cardToken, at: START + second * SECOND, amount, currency });
      return { till: tills[till], item, arrival };
    });
    made.sort((a, b) => a.arrival - b.arrival);
    for (const { till, item } of made) await hub.sync(till, item);
    const flags = (await hub.page(`cursor=${stored}`)).data.map((row) => row.flags);
    stored += made.length;
    expect(flags).toEqual(expectedFlags(made.map(({ item }) => item.statement)));
    for (const flag of flags.flat()) seen.add(flag);
  });
  await fc.assert(property, { numRuns: 40 });
  expect(seen.size).toBe(4);
});

test("a busy card's flags follow a late upload and a changed limit, and block nothing", async () => {
  const hub = await hubHere();
  const [busy, other] = ["a", "b"].map(newTill);
  await hub.sync(busy, ...Array.from({ length: 50 }, () => busy.pay({ at: START + MINUTE, amount: "0.50" })));
  expect((await hub.list()).flatMap(({ flags }) => flags)).toEqual([]);
  await hub.sync(other, other.pay({ at: START }));
  expect((await hub.list())[49]).toMatchObject({ status: "confirmed", flags: ["count_across_terminals"] });
  writeFileSync(hub.context.home.config, JSON.stringify({ offline: { maxPendingCount: 100, maxTerminals: 1 } }));
  await expect.poll(async () => (await hub.list())[49].flags).toEqual(["too_many_terminals"]);
});
