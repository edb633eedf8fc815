import fc from "fast-check";
import { expect, test } from "vitest";
import { BASE, BASE_SEPOLIA } from "../../src/core/networks.ts";
import { readChallenge } from "../../src/protocols/x402/challenge.ts";
import { readOffers } from "../../src/protocols/x402/offer.ts";
import { receiptIn } from "../../src/protocols/x402/receipt.ts";
import { shortlist } from "../../src/purchase/offers.ts";
import { base64, offer } from "../support/sellers.ts";

const read = (header, body = "") =>
  readChallenge({ status: 402, headers: { "payment-required": header }, body: Buffer.from(body) });

test("anything in a 402 gives a challenge or a clear refusal", () => {
  fc.assert(
    fc.property(
      fc.oneof(fc.string(), fc.jsonValue().map(base64)),
      fc.oneof(fc.json(), fc.uint8Array()),
      (header, body) => {
        const result = read(header, body);
        expect(result.ok || result.error.code === "bad_challenge").toBe(true);
      },
    ),
  );
});

test("however offers are bent, what is chosen is the cheapest that is real USDC in our realm", () => {
  const field = fc.constantFrom(...Object.keys(offer()), "maxAmountRequired");
  const bent = fc
    .tuple(
      fc.bigInt(1n, 10n ** 30n),
      fc.constantFrom(BASE, BASE_SEPOLIA),
      fc.dictionary(field, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 1 }),
    )
    .map(([units, network, changes]) => offer({ amount: String(units), ...changes }, network));

  fc.assert(
    fc.property(fc.array(bent, { maxLength: 6 }), (accepts) => {
      const challenge = read(base64({ x402Version: 2, accepts })).value;
      const offers = readOffers(challenge, "test");
      const choice = shortlist(challenge, BASE_SEPOLIA, new Map()).value?.[0];
      for (const { terms, raw } of offers.filter((one) => one.payable)) {
        expect(raw).toMatchObject({ network: BASE_SEPOLIA.id, asset: BASE_SEPOLIA.usdc.address, payTo: terms.payTo });
        expect(terms.amount.units).toBe(BigInt(raw.amount ?? raw.maxAmountRequired));
        expect(terms.amount.units).toBeGreaterThanOrEqual(choice.terms.amount.units);
        expect(terms.validForSeconds).toSatisfy(
          (seconds) => Number.isInteger(seconds) && seconds >= 1 && seconds <= 900,
        );
      }
    }),
  );
});

const transaction = `0x${"ab".repeat(32)}`;
const good = { success: true, transaction, network: "base-sepolia", payer: "0xAB" };

test.each([
  [good, transaction],
  [{ success: true, txHash: transaction }, transaction],
  [{ ...good, success: false }, undefined],
  [{ ...good, success: "true" }, undefined],
  [{ ...good, transaction: "" }, undefined],
  [{ ...good, transaction: "<b>paid</b>" }, undefined],
  [{ ...good, network: "base" }, undefined],
  [{ ...good, payer: "0xcd" }, undefined],
  [null, undefined],
])("the receipt %j proves %s", (receipt, expected) => {
  for (const name of ["payment-response", "x-payment-response"]) {
    expect(receiptIn({ [name]: base64(receipt) }, { network: BASE_SEPOLIA.id, payer: "0xab" })?.transaction).toBe(
      expected,
    );
  }
});
