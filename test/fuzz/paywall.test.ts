import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { usdc } from "../../src/core/money.ts";
import { BASE_SEPOLIA } from "../../src/core/networks.ts";
import { readPriceList } from "../../src/paywall/prices/price-list.ts";
import { quote } from "../../src/paywall/prices/quote.ts";
import { orderFor } from "../../src/paywall/proxy/order-for.ts";
import { PAYMENT_KEY } from "../../src/paywall/rpc/read-calls.ts";
import { judgeReplies } from "../../src/paywall/rpc/read-replies.ts";
import { toolWording } from "../../src/paywall/rpc/tool-wording.ts";
import { checkTerms, paymentIn, readSignature } from "../../src/paywall/signature.ts";
import { checkOverrides, readTarget } from "../../src/paywall/target.ts";
import { tempFolder } from "../support/homes.ts";
import { offer } from "../support/sellers.ts";
import { bentFile, bentJson, bentText, everySwap } from "./bend.ts";
import { fuzz, inBase64, taken } from "./fuzz.ts";
import { PAYEE, RECEIPT, SCHEMA, TRANSACTION } from "./samples.ts";

const PRICES = {
  price: "0.01",
  routes: {
    "GET /sky/:city/*": { price: "$0.02", description: "The sky", input: SCHEMA, example: { sky: "clear" } },
    "/health": "free",
    "/rpc": { rpc: { "eth_*": 0.001 } },
    "/mcp": { tools: { sky: { price: "0.05" } } },
  },
};
const CALL = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "sky", arguments: { city: "Oslo" } } };
const PAID_CALL = { ...CALL, params: { ...CALL.params, _meta: { [PAYMENT_KEY]: { x402Version: 2 }, other: 1 } } };
const JSON_HEADERS = { "content-type": "application/json" };

function listIn(folder, bytes) {
  writeFileSync(join(folder, "prices.json"), bytes);
  return readPriceList(join(folder, "prices.json"));
}

function priced(list, { path, query, segments }, body) {
  const visit = {
    method: "POST",
    base: "https://shop.example",
    path,
    query,
    headers: JSON_HEADERS,
    body: Buffer.from(body),
  };
  const quoted = checkOverrides(query, JSON_HEADERS, visit.body) ?? quote(list, visit, segments);
  if (!taken(quoted)) return undefined;
  orderFor(undefined, visit, quoted.value);
  return quoted.value;
}

test("the prices file", () => {
  const folder = tempFolder();
  return fuzz(bentFile(PRICES), { runs: 80, also: everySwap(PRICES) }, (bytes) => {
    const list = listIn(folder, bytes);
    if (list.ok)
      for (const path of ["/sky/oslo", "/mcp"]) priced(list.value, readTarget(path).value, JSON.stringify(CALL));
    return taken(list);
  });
});

test("a buyer's path has one spelling", () => {
  const list = listIn(tempFolder(), JSON.stringify(PRICES)).value;
  return fuzz(bentText("/sky/S%C3%A3o%20Paulo//now/?units=si;a=1", "/health"), { runs: 300 }, (text) => {
    const target = readTarget(text);
    if (!taken(target)) return false;
    const again = readTarget(target.value.path);
    if (again.ok) expect(again.value).toEqual({ ...target.value, query: "" });
    return priced(list, target.value, "");
  });
});

test("a buyer's calls go upstream as they came, less the payment", () => {
  const list = listIn(tempFolder(), JSON.stringify(PRICES)).value;
  const bent = fc.tuple(
    fc.constantFrom("/rpc", "/mcp"),
    bentFile(CALL, PAID_CALL, [CALL, { method: "eth_call", params: [] }]),
  );
  return fuzz(bent, { runs: 200, also: everySwap(PAID_CALL).map((json) => ["/mcp", json]) }, ([path, body]) => {
    const rpc = priced(list, readTarget(path).value, body)?.rpc;
    if (!rpc) return false;
    const sent = JSON.parse(String(body).replace(/^\ufeff/, ""));
    delete sent.params?._meta?.[PAYMENT_KEY];
    expect(JSON.stringify(JSON.parse(rpc.text))).toBe(JSON.stringify(sent));
    return true;
  });
});

test("a buyer's payment", () => {
  const validBefore = String(Math.floor(Date.now() / 1000) + 3600);
  const authorization = { from: PAYEE, to: PAYEE, value: "10000", validAfter: 0, validBefore, nonce: TRANSACTION };
  const payload = { authorization, signature: `0x${"ab".repeat(65)}` };
  const samples = [
    { accepted: offer(), payload },
    { scheme: "exact", network: "base-sepolia", payload },
  ];
  const till = { network: BASE_SEPOLIA, payTo: PAYEE, context: { clock: Date.now } };
  return fuzz(bentJson(...samples), { runs: 150, also: everySwap(samples[1]) }, (json) => {
    const read = readSignature(till, paymentIn({ "payment-signature": inBase64(json) }), "hash");
    return taken((read.ok && checkTerms(till, read.value, usdc(10_000n))) || read);
  });
});

test("the upstream's replies", () => {
  const replies = [
    { id: 1, result: { isError: false, content: [], _meta: {} } },
    { id: 1, error: { code: 1 } },
  ];
  return fuzz(bentFile(...replies, replies), { runs: 100, also: everySwap(replies[0]) }, (body) => {
    const answer = { status: 200, headers: JSON_HEADERS, body: Buffer.from(body) };
    if (judgeReplies(answer, { calls: [CALL], priced: [CALL], mcp: true }) !== "done") return false;
    const served = toolWording({ id: 7 }, 200).served({ answer, receipt: RECEIPT });
    if (served !== answer) expect(JSON.parse(served.body)).toHaveProperty("id");
    return true;
  });
});
