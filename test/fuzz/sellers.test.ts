import fc from "fast-check";
import { expect, test } from "vitest";
import { BASE_SEPOLIA } from "../../src/core/networks.ts";
import { maySettle } from "../../src/protocols/x402/facilitator.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { failed, mcpAgent, mcpServer } from "../support/mcp-sellers.ts";
import { answer, server } from "../support/sellers.ts";
import { expectWholeLedger } from "../support/terminals.ts";
import { bentFile, bentJson, bentText, everySwap } from "./bend.ts";
import { asHeader, fuzz, inBase64, taken } from "./fuzz.ts";
import { MANIFEST, RECEIPT, SCHEMA, V1, V2 } from "./samples.ts";

// Through the real tools and the ledger, since a value that a parser lets through can still trip what comes after it.

const ROOMY = { MAX_PER_DAY: "100000" };
const UNCONVERTIBLE = ['{"toString":1}'];

/** A server that gives whatever it was last told to. */
async function parrot() {
  const self = await server((_request, response) =>
    answer(response, Buffer.from(self.body), { "content-type": "application/json" }),
  );
  return self;
}

test("a seller's challenge, receipt and answer", async () => {
  const valid = {
    challenge: JSON.stringify(V2),
    receipt: JSON.stringify(RECEIPT),
    type: "application/json",
    body: "{}",
  };
  const bent = fc.oneof(
    fc.record({ challenge: bentJson(V2, V1) }),
    fc.record({ receipt: bentJson(RECEIPT), status: fc.constantFrom(200, 402) }),
    fc.record({
      type: bentText("application/json; charset=utf-8", "image/png"),
      body: bentFile({ sky: [1.5, "clear"] }),
      status: fc.constantFrom(200, 400),
    }),
  );
  let script = valid;
  const shop = await server(({ headers }, response) => {
    const { challenge, receipt, type, body, status = 200 } = script;
    if (!headers["payment-signature"] && !headers["x-payment"]) return answer(response, challenge, { status: 402 });
    answer(response, body, { status, "content-type": asHeader(type), "payment-response": inBase64(receipt) });
  });
  const agent = await agentHere(signer(ROOMY));
  let calls = 0;
  await fuzz(bent, { runs: 10 }, async (changes) => {
    script = { ...valid, ...changes };
    const url = `${shop.url}/?city=${calls++}`;
    if (changes.challenge) taken(await agent.call("inspect_endpoint", { url }));
    const bought = await agent.buy(url, { expectedFields: ["sky.0"] });
    if (bought.payment) taken(await agent.call("get_payment", { id: bought.payment.id }));
    return taken(bought);
  });
  expect(taken(await agent.summary())).toBe(true);
  await expectWholeLedger(agent);
});

test("a remote tool's result and a server's list of tools", async () => {
  const image = { type: "image", mimeType: "image/png", data: "AAAA" };
  const file = { type: "resource", resource: { uri: "file:a", mimeType: "application/pdf", blob: "AAAA" } };
  const results = [image, file].map((block) => ({
    content: [block],
    structuredContent: {},
    _meta: { "x402/payment-response": RECEIPT },
  }));
  const list = {
    tools: [
      {
        name: "sky",
        description: "The sky",
        inputSchema: SCHEMA,
        _meta: { x402: V1 },
        annotations: { paymentPriceUSD: 1 },
      },
    ],
  };
  let result = "";
  const shop = await mcpServer(({ id, method, params, response }) => {
    if (method === "tools/call" && !params._meta) return failed({ structuredContent: V1 });
    answer(response, `{"jsonrpc":"2.0","id":${id},"result":${result}}`, { "content-type": "application/json" });
  });
  const agent = await mcpAgent(ROOMY);
  let calls = 0;
  const also = ["null", ...everySwap({ content: [image] }, UNCONVERTIBLE)];
  await fuzz(bentJson(...results, list), { runs: 4, also }, async (json) => {
    result = json;
    const call = { tool: "sky", arguments: { nth: calls++ } };
    const listing = json.includes('"tools"');
    return taken(
      await agent.call(listing ? "list_paid_tools" : "use_paid_tool", { server: shop.url, ...(!listing && call) }),
    );
  });
  await expectWholeLedger(agent);
});

test("a skill's manifest and the registry's list", async () => {
  const site = await parrot();
  const agent = await agentHere(signer({ PURSER_TOOLSETS: "skills", REGISTRY_URL: site.url }));
  const row = {
    slug: "sky",
    description: "The sky",
    category: "data",
    minPrice: "0.01",
    payment: MANIFEST.payment,
    endpoints: [{ price: 1 }],
  };
  const bent = fc.oneof(
    bentJson(MANIFEST).map((json) => `---\n${json}\n---\n`),
    bentJson({ skills: [row] }),
  );
  await fuzz(bent, { runs: 16 }, async (text) => {
    site.body = text;
    return taken(
      await (text.startsWith("---")
        ? agent.call("read_skill", { skill: `${site.url}/SKILL.md` })
        : agent.call("search_skills", { query: "sky" })),
    );
  });
});

test("a facilitator's list of what it settles", async () => {
  const site = await parrot();
  const { http } = (await agentHere(signer())).purser.context().value;
  const sample = { kinds: [{ scheme: "exact", network: BASE_SEPOLIA.id }] };
  await fuzz(bentFile(sample), { runs: 4, also: everySwap(sample, UNCONVERTIBLE) }, (body) => {
    site.body = body;
    return maySettle(http, { url: new URL(site.url) }, BASE_SEPOLIA);
  });
});
