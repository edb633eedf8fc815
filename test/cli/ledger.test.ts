import fc from "fast-check";
import { expect, test } from "vitest";
import { csvOf } from "../../src/cli/ledger-csv.ts";
import { parseServicePattern } from "../../src/config/service-pattern.ts";
import { DAY } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { parseTime } from "../../src/core/typed-time.ts";
import { enterPayment } from "../../src/spending/ledger.ts";
import { searchPayments } from "../../src/spending/search-payments.ts";
import { agentHere, command } from "../support/agents.ts";
import { signer } from "../support/homes.ts";

const NOON = Date.UTC(2026, 0, 31, 12);
const draft = {
  agent: "default",
  session: "s",
  realm: "test",
  kind: "call",
  direction: "out",
  amount: usdc(10_000n),
  createdAt: NOON,
};

async function filled() {
  const environment = signer();
  const { store } = (await agentHere(environment)).purser;
  await store.write(async (tx) => {
    const enter = (idempotencyKey, changes, status = "pending") =>
      enterPayment(tx, { ...draft, idempotencyKey, ...changes }, { status });
    await enter("=cmd|' /c calc'!A1", { url: "https://api.shop.example/a?q=1,2" });
    await enter("old", { url: "https://other.example/shop.example", createdAt: NOON - DAY });
    await enter(
      "naïve",
      { url: "https://hop.example/", sellerUrl: "https://api.shop.example/", agent: "scout" },
      "declined",
    );
  });
  return { environment, store };
}

test("filters hold, alone and together", async () => {
  const { store } = await filled();
  const keys = async (filter) =>
    (await store.read((db) => searchPayments(db, filter, 10))).map(({ idempotencyKey }) => idempotencyKey[0]).join("");
  const service = parseServicePattern("*.SHOP.example");
  const filters = [
    {},
    { since: NOON },
    { until: NOON },
    { agent: "scout" },
    { service },
    { service, status: "pending" },
  ];
  expect(await Promise.all(filters.map(keys))).toEqual(["no=", "n=", "o", "n", "n=", "="]);
});

test("--csv has the key, and opens in a spreadsheet", async () => {
  const { environment } = await filled();
  const { stdout } = await command(["ledger", "--csv", "--since", "2026-01-31", "--until", "2026-01-31"], environment);
  const [header, ...rows] = stdout.split("\r\n");
  expect(header).toMatch(/^\ufeffid,createdAt,agent,.*,idempotencyKey,reason$/);
  expect(rows).toEqual([
    expect.stringMatching(/,scout,test,call,out,declined,0.01,USDC,.*,naïve,$/),
    expect.stringContaining(`,"https://api.shop.example/a?q=1,2",,'=cmd|' /c calc'!A1,`),
    "",
  ]);
});

test("no cell can be a formula, whether a spreadsheet splits at commas or at semicolons", () => {
  const key = fc.string({ unit: fc.constantFrom(...'=+-@＝ \t\n;"a1\u200b') });
  fc.assert(
    fc.property(key, (idempotencyKey) => {
      const row = csvOf([{ ...draft, id: "pay_1", status: "pending", idempotencyKey }], { first: false });
      expect(row.split(/[,;\t\n]/).filter((cell) => /^"?\s*[=+\-@＝]/.test(cell))).toEqual([]);
    }),
  );
});

test.each([
  [" Today ", Date.UTC(2026, 0, 31)],
  ["7D", NOON - 7 * DAY],
  ["2026-01-31 09:30", Date.UTC(2026, 0, 31, 9, 30)],
  ["2026-01-31T09:30:00+02:00", Date.UTC(2026, 0, 31, 7, 30)],
  ["2026-02-31", undefined],
  ["01/02/2026", undefined],
])("the time %j begins at %s", (typed, start) => {
  expect(parseTime(typed, NOON)?.start).toBe(start);
});
