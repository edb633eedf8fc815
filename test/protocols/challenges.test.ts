import { verifyTypedData } from "viem";
import { describe, expect, test } from "vitest";
import { BASE, BASE_SEPOLIA } from "../../src/core/networks.ts";
import fixture from "../fixtures/challenges.json";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { answer, base64, offer, seller } from "../support/sellers.ts";

const v2 = (...accepts) => ({ x402Version: 2, resource: { url: "https://seller.example/item" }, accepts });
const pays = (name, challenge, extra = {}) => ({ name, carrier: "header", challenge, pays: "10000", ...extra });
const refuses = (name, challenge, code = "no_payable_offer") => ({ name, carrier: "header", challenge, refuses: code });
const nested = (depth) => JSON.parse(`${"[".repeat(depth)}${"]".repeat(depth)}`);

const MORE_CASES = [
  pays("the version as a string", { ...v2(offer()), x402Version: "2" }),
  pays("one offer that is not in a list", { x402Version: 2, accepts: offer() }),
  pays("a lone offer with no envelope", offer()),
  pays("no window", v2(offer({ maxTimeoutSeconds: undefined }))),
  pays("both amounts, agreeing", v2(offer({ maxAmountRequired: 10000 }))),
  pays("a lie about decimals", v2(offer({ extra: { decimals: 18 } }))),
  pays("a scheme and a network in capitals", v2(offer({ scheme: "Exact", network: "Base-Sepolia" }))),
  pays("a cheaper offer in another token", v2(offer({ amount: "1", asset: BASE.usdc.address }), offer())),
  pays("a cheaper offer in the other realm", v2(offer({ amount: "1" }, BASE), offer())),
  pays("the same price by Permit2", v2(offer({ extra: { assetTransferMethod: "permit2" } }), offer())),
  pays("amounts that sort wrongly as text", v2(offer({ amount: "100000" }), offer({ amount: "20000" }), offer())),
  pays("nonsense among the offers", v2(null, 7, "exact", [], offer())),
  pays("extensions too large to echo", { ...v2(offer()), extensions: { bazaar: { info: "x".repeat(30_000) } } }),
  pays("a broken header over a good body", v2(offer()), { carrier: "body", headers: { "payment-required": "!!!" } }),
  pays("plain JSON in the header", v2(offer()), {
    carrier: "none",
    headers: { "payment-required": JSON.stringify(v2(offer())) },
  }),
  pays("x402 beside MPP", v2(offer()), { headers: { "www-authenticate": 'Payment id="1", method="tempo"' } }),
  refuses("both amounts, disagreeing", v2(offer({ maxAmountRequired: "90000" }))),
  refuses("an amount of zero", v2(offer({ amount: "0" }))),
  refuses("an empty amount", v2(offer({ amount: "" }))),
  refuses("an amount in hexadecimal", v2(offer({ amount: "0x2710" }))),
  refuses("an amount with an exponent", v2(offer({ amount: "1e4" }))),
  refuses("no asset", v2(offer({ asset: undefined }))),
  refuses("the zero address", v2(offer({ payTo: `0x${"0".repeat(40)}` }))),
  refuses("a negative window", v2(offer({ maxTimeoutSeconds: -60 }))),
  refuses("a signature for another contract", v2(offer({ extra: { verifyingContract: `0x${"2".repeat(40)}` } }))),
  refuses("a metered scheme with no facilitator", v2(offer({ scheme: "upto" }))),
  refuses("a later version", { ...v2(offer()), x402Version: 3 }),
  refuses("an amount that fits no integer column", v2(offer({ amount: "9".repeat(70) })), "over_call_limit"),
  refuses("too many offers", v2(...Array(101).fill(offer())), "bad_challenge"),
  refuses("too deep a nesting", v2(offer({ extra: nested(100) })), "bad_challenge"),
  { name: "MPP alone", headers: { "www-authenticate": 'Payment id="1"' }, body: "", refuses: "no_payable_offer" },
];

async function meet({ carrier, challenge, headers, body }, environment = signer()) {
  const encoded = challenge && Buffer.from(JSON.stringify(challenge));
  const header = { header: "base64", both: "base64", "header-base64url": "base64url" }[carrier];
  const shop = await seller({
    challenge: (response) =>
      answer(response, body ?? (["body", "both"].includes(carrier) ? challenge : {}), {
        status: 402,
        ...(header && { "payment-required": encoded.toString(header) }),
        ...headers,
      }),
  });
  const result = await (await agentHere(environment)).buy(shop);
  return { shop, result, payment: shop.payments[0], sent: shop.requests.at(-1).headers };
}

function isSignedFor(network, { payload: { authorization, signature } }) {
  const fields = {
    from: "address",
    to: "address",
    value: "uint256",
    validAfter: "uint256",
    validBefore: "uint256",
    nonce: "bytes32",
  };
  return verifyTypedData({
    address: authorization.from,
    domain: { ...network.usdc.domain, chainId: network.chainId, verifyingContract: network.usdc.address },
    types: { TransferWithAuthorization: Object.entries(fields).map(([name, type]) => ({ name, type })) },
    primaryType: "TransferWithAuthorization",
    message: authorization,
    signature,
  });
}

const cases = [...fixture.cases, ...MORE_CASES];
const named = (name) => cases.find((one) => one.name === name);

test.each(cases.filter((one) => one.pays))("pays: $name", async (one) => {
  const { shop, result, payment } = await meet(one);
  expect(result).toMatchObject({ status: 200, payment: { amount: "0.01", network: "base-sepolia" } });
  expect(shop.payments).toHaveLength(1);
  expect(await isSignedFor(BASE_SEPOLIA, payment)).toBe(true);

  const { value, validAfter, validBefore } = payment.payload.authorization;
  expect([value, validAfter]).toEqual([one.pays, "0"]);
  const window = one.name === "a window of a year" ? 900 : 60;
  expect(Number(validBefore) - Date.now() / 1000).toSatisfy((left) => left <= window && left > window - 30);
  if (payment.x402Version === 2) {
    expect(JSON.parse(JSON.stringify([one.challenge.accepts ?? one.challenge].flat()))).toContainEqual(
      payment.accepted,
    );
  }
});

test.each(cases.filter((one) => one.refuses))("refuses: $name", async (one) => {
  const { shop, result } = await meet(one);
  expect(result.error).toMatchObject({ code: one.refuses, next: expect.stringContaining("Nothing was paid") });
  expect(shop.requests).toHaveLength(1);
});

describe("what goes back to the seller", () => {
  const names = (sent) => ["x-payment", "payment-signature"].filter((name) => name in sent);

  test("each version has its header, and a seller that mixes them gets both", async () => {
    expect(names((await meet(named("v2 in the header only"))).sent)).toEqual(["payment-signature"]);
    const v1 = await meet(named("v1 in the body"));
    expect(names(v1.sent)).toEqual(["x-payment"]);
    expect(v1.payment).toEqual({
      x402Version: 1,
      scheme: "exact",
      network: "base-sepolia",
      payload: expect.anything(),
    });

    const asksForV1 = pays("", { ...v2(offer()), error: "send an X-PAYMENT header" }, { carrier: "body" });
    for (const mixed of [named("v1 in header and body, asset by symbol"), asksForV1]) {
      const { sent } = await meet(mixed);
      expect([names(sent).length, sent["x-payment"]]).toEqual([2, sent["payment-signature"]]);
    }
  });

  test("extensions, the quote hash and text outside Latin-1 are echoed, and a long description is cut", async () => {
    const extensions = { bazaar: { info: { input: { queryParams: { city: "東京" } } } } };
    const challenge = {
      ...v2(offer({ custom: "₮" })),
      extensions,
      resource: { url: "u", description: "d".repeat(900) },
    };
    const { payment, sent } = await meet(pays("", challenge, { headers: { "x-quote-hash": "q1" } }));
    expect(payment).toMatchObject({
      extensions,
      accepted: { custom: "₮" },
      resource: { url: "u", description: "d".repeat(500) },
    });
    expect(sent["x-quote-hash"]).toBe("q1");
  });
});

test("a refusal says which protocol the seller wants, or what it said", async () => {
  expect((await meet(named("Lightning"))).result.error.message).toContain("L402");
  const closed = refuses("", { ...v2(), error: "closed\u001b for lunch" });
  expect((await meet(closed)).result.error.message).toContain('"closed for lunch"');
});

test("on Base it signs in Base's domain, and never for a test network", async () => {
  const headers = { "payment-required": base64(v2(offer({ amount: "1" }), offer({}, BASE))) };
  const { payment, result } = await meet({ headers }, signer({ NETWORK: "", PURSER_PRIVATE_HOSTS: "127.0.0.1" }));
  expect(result.payment).toMatchObject({ network: "base", amount: "0.01" });
  expect([await isSignedFor(BASE, payment), await isSignedFor(BASE_SEPOLIA, payment)]).toEqual([true, false]);
});
