import fc from "fast-check";
import { expect, test } from "vitest";
import { settingsFrom } from "../../src/config/settings.ts";
import { holdsCardNumber } from "../../src/core/card-number.ts";
import { findCurrency, parseIn } from "../../src/core/currencies.ts";
import { formatMoney, parseUsdc, usdc } from "../../src/core/money.ts";
import { BASE_SEPOLIA, STELLAR_TESTNET } from "../../src/core/networks.ts";
import { parseTime } from "../../src/core/typed-time.ts";
import { retryAfterMs } from "../../src/net/retry-after.ts";
import { formFor } from "../../src/offline/vouchers/voucher-form.ts";
import { readVoucher, writeVoucher } from "../../src/offline/vouchers/voucher-text.ts";
import { KEYRINGS } from "../../src/wallet/families.ts";
import { emptyHome } from "../support/homes.ts";
import { bentText } from "./bend.ts";
import { fuzz, taken } from "./fuzz.ts";
import { newKeys } from "./samples.ts";

test.each([
  ["USDC", parseUsdc],
  ["GBP", (text) => parseIn(findCurrency("GBP"), text)],
])("an amount of %s", (_code, parse) =>
  fuzz(fc.oneof(bentText("0.01", "$1,000.50", "£2 GBP", "1e-2 USDC"), fc.double()), { runs: 120 }, (typed) => {
    const { ok, money, why } = parse(typed);
    if (ok) expect([money.units >= 0n, parse(formatMoney(money)).money]).toEqual([true, money]);
    else expect(why).toMatch(/^(?:is|has) /);
    return ok;
  }),
);

test("a time", () =>
  fuzz(
    bentText("2026-01-31", "2026-01-31T09:00:00.5+01:00", "today", "999999d", "Wed, 21 Oct 2026 07:28:00 GMT"),
    { runs: 200 },
    (text) => {
      const span = parseTime(text, Date.now());
      if (span) expect(new Date(span.start) <= new Date(span.end)).toBe(true);
      expect(retryAfterMs(text, 0)).not.toBeNaN();
      return span;
    },
  ));

test("text that may hold a card number", () =>
  fuzz(bentText("4242 4242 4242 4242", "order 4242424242424242 12/30"), { runs: 60 }, holdsCardNumber));

test.each([BASE_SEPOLIA, STELLAR_TESTNET])("a voucher on $name is taken only as it was signed", async (network) => {
  const keyring = await KEYRINGS[network.family]();
  const [payer, payee] = [keyring.account(keyring.generate()), keyring.account(keyring.generate())];
  const terms = {
    network,
    payTo: payee.address,
    amount: { ...usdc(10n), asset: network.usdc.asset },
    validForSeconds: 3600,
  };
  const now = Date.now();
  const { fields } = await (await formFor(network)).value.issue(payer, terms, {
    now,
    head: { height: 1000, time: now },
  });
  const voucher = writeVoucher(fields);
  const withTail = (tail) => writeVoucher({ ...fields, tail: Buffer.from(tail) });
  const forged = fc.oneof(
    bentText(voucher),
    fc
      .nat(fields.tail.length * 8 - 1)
      .map((bit) => withTail(fields.tail.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit % 8)) : byte)))),
    fc.integer({ min: 1, max: 10 ** 11 }).map((validBefore) => writeVoucher({ ...fields, validBefore })),
  );
  const also = [` "${voucher}"\n`, withTail(fields.tail.map(() => 0)), withTail(fields.tail.map(() => 255))];
  await fuzz(forged, { runs: 40, also }, async (text) => {
    const read = await readVoucher(text);
    if (read.ok) expect(writeVoucher(read.value)).toBe(voucher);
    return taken(read);
  });
});

test("a setting's name and value", async () => {
  const home = emptyHome();
  const variables = Object.entries({
    PURSER_HOME: home.PURSER_HOME,
    NETWORK: "eip155:84532",
    MAX_PER_DAY: "$20",
    EVM_PRIVATE_KEY: (await newKeys()).evm,
    PURSER_RPC_URL_BASE: "https://user:word@rpc.example/key",
    PURSER_PRIVATE_HOSTS: "a.example:8080, [::1]; https://b.example/",
    PURSER_BAZAAR_URLS: '["https://a.example", "https://b.example"]',
    PURSER_TOOLSETS: "skills+mcp",
    PURSER_OFFLINE: "yes",
    PURSER_TERMINAL_ID: "till 1",
    PURSER_HUB_KEY: "merchant-key",
    PURSER_DATABASE_URL: "postgres://user:word@db.example:5432/purser?schema=shop",
    HTTPS_PROXY: "proxy.example:3128",
  });
  const bent = variables.flatMap(([name, value]) => [
    // A home that is bent from its start would be some other folder.
    fc.tuple(
      fc.constant(name),
      name === "PURSER_HOME" ? bentText("sub").map((end) => `${value}/${end}`) : bentText(value),
    ),
    fc.tuple(bentText(name), fc.constant(value)),
  ]);
  await fuzz(
    fc.oneof(...bent),
    {
      runs: 100,
      also: [
        ["MAX_PER\nDAY", "1"],
        ["PURSER_HOME", `${home.PURSER_HOME}\0`],
      ],
    },
    ([name, value]) => taken(settingsFrom({ PURSER_HOME: home.PURSER_HOME, [name]: value }).current()),
  );
});
