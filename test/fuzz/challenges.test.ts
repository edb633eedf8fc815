import { validateHeaderName, validateHeaderValue } from "node:http";
import fc from "fast-check";
import { expect, test } from "vitest";
import { BASE, BASE_SEPOLIA } from "../../src/core/networks.ts";
import { mppHeaders, nonceOf } from "../../src/protocols/mpp/credential.ts";
import { mppReceiptIn } from "../../src/protocols/mpp/receipt.ts";
import { readChallenge } from "../../src/protocols/x402/challenge.ts";
import { paymentHeaders } from "../../src/protocols/x402/credential.ts";
import { readOffers } from "../../src/protocols/x402/offer.ts";
import { receiptIn } from "../../src/protocols/x402/receipt.ts";
import { signIns } from "../../src/protocols/x402/sign-in.ts";
import { checkInput } from "../../src/purchase/check-input.ts";
import { shortlist } from "../../src/purchase/offers.ts";
import { readToolChallenge } from "../../src/remote-tools/challenge.ts";
import { checkArguments } from "../../src/remote-tools/check-arguments.ts";
import { messageReader } from "../../src/remote-tools/read-messages.ts";
import { KEYRINGS } from "../../src/wallet/families.ts";
import { base64, offer } from "../support/sellers.ts";
import { bentFile, bentJson, bentText, everySwap } from "./bend.ts";
import { asHeader, fuzz, inBase64, taken } from "./fuzz.ts";
import {
  MPP_REQUEST,
  mppChallenge,
  newKeys,
  OTHER_WAYS,
  PAYEE,
  RECEIPT,
  SCHEMA,
  TRANSACTION,
  V1,
  V2,
} from "./samples.ts";

const accounts = new Map();
for (const [family, key] of Object.entries(await newKeys()))
  accounts.set(family, (await KEYRINGS[family]()).account(key));
const HEAD = { height: 1000, time: Date.now(), slot: 1, blockhash: "1".repeat(32), lastValidHeight: 1150 };
const url = new URL("https://seller.example/item");
const route = { url: url.href, method: "GET", keepsBody: true, keepsCredentials: true };

const answer = (headers, body = "") => readChallenge({ status: 402, headers, body: Buffer.from(body) });
const read = (header) => answer({ "payment-required": header });

/** Whatever is found payable can be signed for, and sent. */
async function paid(read) {
  if (!taken(read)) return false;
  const challenge = read.value;
  const lacking = checkInput(challenge, { url, method: "GET", headers: {} }, route);
  if (lacking) taken(lacking);
  const offers = shortlist(challenge, BASE_SEPOLIA, accounts);
  if (!taken(offers)) return false;
  const [chosen] = offers.value;
  // The limits stand between an offer and its signature, and none can be this high.
  if (chosen.terms.amount.units >= 10n ** 16n) return false;
  const nonce = chosen.protocol === "mpp" ? nonceOf(chosen.raw) : undefined;
  const signed = await accounts.get(chosen.terms.network.family).authorize({ ...chosen.terms, nonce }, HEAD);
  return sendable(nonce ? mppHeaders(chosen, signed) : paymentHeaders(challenge, chosen, signed, "pay_1"));
}

function sendable(headers) {
  for (const [name, value] of Object.entries(headers)) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  }
  return true;
}

test("an x402 challenge in a header", () =>
  fuzz(bentJson(V2, V1, ...OTHER_WAYS), { runs: 60, also: everySwap(V1) }, (json) => paid(read(inBase64(json)))));

test("an x402 challenge in a body", () =>
  fuzz(
    fc.tuple(bentFile(V2, V1), bentText("application/json; charset=utf-8", "text/html")),
    { runs: 24 },
    ([body, type]) => paid(answer({ "content-type": asHeader(type) }, body)),
  ));

test("an x402 header's encoding", () =>
  fuzz(bentText(base64(V1), `"${base64(V1)}"`, JSON.stringify(V1)), { runs: 24 }, (text) =>
    paid(read(asHeader(text))),
  ));

test("an MPP challenge", () =>
  fuzz(
    fc.oneof(bentText(mppChallenge()), bentJson(MPP_REQUEST).map(mppChallenge)),
    { runs: 60, also: everySwap(MPP_REQUEST).map(mppChallenge) },
    (text) => paid(answer({ "www-authenticate": asHeader(text) })),
  ));

test("an MCP tool's challenge", () => {
  const required = { ...V1, extensions: { bazaar: { info: { input: { toolName: "sky", inputSchema: SCHEMA } } } } };
  const messages = [
    { result: { isError: true, structuredContent: required } },
    { result: { isError: true, content: [{ type: "text", text: JSON.stringify(V1) }] } },
    { result: { isError: true, _meta: { "x402/error": V1 } } },
    { error: { code: 402, message: "Pay", data: { x402: V1, challenges: [] } } },
  ].map((fields) => ({ id: 1, ...fields }));
  const events = bentText(`event: message\ndata: ${JSON.stringify(messages[0])}\n\n`);
  return fuzz(fc.oneof(bentJson(...messages), events), { runs: 60 }, (text) => {
    const heard = [];
    const reader = messageReader((message) => heard.push(message));
    reader.onHeaders({ "content-type": text.includes("event:") ? "text/event-stream" : "application/json" });
    reader.onChunk(Buffer.from(text));
    reader.onEnd(Buffer.from(text));
    const challenge = heard.filter(({ result, error }) => result ?? error).map(readToolChallenge)[0];
    const lacking = challenge?.ok && checkArguments(challenge.value, "sky", {});
    if (lacking) taken(lacking);
    return challenge && paid(challenge);
  });
});

test("a demand to sign in", () => {
  const info = {
    domain: url.host,
    uri: url.href,
    version: "1",
    nonce: "abcdefgh1",
    issuedAt: "2026-01-01T00:00:00Z",
    statement: "Hello",
    resources: [url.href],
  };
  const sample = { info, supportedChains: OTHER_WAYS.slice(1).map(({ accepts }) => ({ chainId: accepts[0].network })) };
  return fuzz(bentJson(sample), { runs: 32 }, async (json) => {
    let signed = false;
    for await (const { headers } of signIns(JSON.parse(json), url, accounts, "test")) signed = sendable(headers);
    return signed;
  });
});

test("a receipt", () => {
  const samples = [
    { ...RECEIPT, payer: PAYEE },
    { method: "evm", status: "success", reference: TRANSACTION },
  ];
  const header = fc.oneof(bentJson(...samples).map(inBase64), bentText(...samples.map(base64)).map(asHeader));
  return fuzz(header, { runs: 120, also: samples.flatMap((sample) => everySwap(sample)).map(inBase64) }, (text) => {
    const payment = { network: BASE_SEPOLIA.id, payer: PAYEE };
    const receipt =
      receiptIn({ "payment-response": text }, payment) ?? mppReceiptIn({ "payment-receipt": text }, payment);
    if (receipt?.transaction) expect(receipt.transaction).toMatch(/^0x[0-9a-f]{64}$/);
    return receipt;
  });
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
