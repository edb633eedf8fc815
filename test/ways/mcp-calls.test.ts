import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_BODY_BYTES } from "../../src/net/message.ts";
import { messageReader } from "../../src/remote-tools/read-messages.ts";
import { event, failed, GOODS, mcpAgent, mcpServer, text, toolSeller, useTool } from "../support/mcp-sellers.ts";
import { answer, atFirst, gate, offer, server } from "../support/sellers.ts";

const STREAM = { "content-type": "text/event-stream" };
const rpcError = (code, data) => ({ error: { code, message: "Payment required", data } });
const v1 = ({ accepts: [{ amount, ...rest }] }) => ({
  x402Version: 1,
  accepts: [{ ...rest, network: "base-sepolia", maxAmountRequired: amount }],
});
const REQUIRED = { x402Version: 2, accepts: [offer()] };

const FORMS = {
  structuredContent: (required) => failed({ structuredContent: required }),
  text: (required) => failed({ content: [text("Pay first"), text(required)] }),
  "wrapped text": (data) => failed({ content: [text({ "x402/error": { code: 402, data } })] }),
  "-32042": (required) => rpcError(-32042, required),
  "-32042 under x402": (x402) => rpcError(-32042, { x402, elicitations: [] }),
  402: (required) => rpcError(402, required),
};

test("a challenge is paid in each form and version", async () => {
  const agent = await mcpAgent();
  for (const [name, form] of Object.entries(FORMS)) {
    for (const version of [1, 2]) {
      const shop = await toolSeller({ form: (required) => form(version === 1 ? v1(required) : required) });
      expect(await useTool(agent, shop), name).toMatchObject({ ...GOODS, payment: { status: "confirmed" } });
      expect(JSON.parse(shop.requests.at(-1).body).params._meta["x402/payment"].x402Version).toBe(version);
    }
  }
});

test("a server whose challenge is in _meta gets base64, in a retry too", async () => {
  const shop = await toolSeller({
    form: (required) => failed({ content: [text(required)], _meta: { "x402/error": required } }),
    paid: atFirst(({ response }) => response.destroy()),
  });
  const agent = await mcpAgent();
  await useTool(agent, shop);
  expect(await useTool(agent, shop)).toMatchObject({ ...GOODS, retry: true });
  expect(shop.requests.filter(({ body }) => body.includes('"x402/payment":"ey'))).toHaveLength(2);
});

test("what is no challenge, or no payable one, is never paid", async () => {
  const agent = await mcpAgent();
  const quoting = { content: [text(REQUIRED)], structuredContent: REQUIRED };
  expect(await useTool(agent, await mcpServer(() => ({ result: quoting })))).toMatchObject({
    ...quoting,
    payment: null,
  });
  for (const [said, code] of [
    [failed({ content: [text("No such city")] }), "tool_error"],
    [failed({ structuredContent: { accepts: [offer()] } }), "tool_error"],
    [rpcError(-32603, REQUIRED), "tool_error"],
    [rpcError(-32042, { elicitations: [] }), "tool_error"],
    [rpcError(-32042, { challenges: [] }), "no_payable_offer"],
    [rpcError(-32042, { ...REQUIRED, accepts: Array(101).fill(offer()) }), "bad_challenge"],
  ]) {
    expect((await useTool(agent, await mcpServer(() => said))).error.code).toBe(code);
  }
  expect((await agent.summary()).spentToday).toBe("0.00");
});

test("an argument that the challenge requires is asked for before paying", async () => {
  const inputSchema = { type: "object", properties: { unit: { default: "C" } }, required: ["city", "unit"] };
  const extensions = { bazaar: { info: { input: { type: "mcp", toolName: "item", inputSchema } } } };
  const shop = await toolSeller({ form: (required) => FORMS.structuredContent({ ...required, extensions }) });
  const agent = await mcpAgent();
  expect(await useTool(agent, shop)).toMatchObject({ error: { code: "invalid_input" }, missingInput: ["city"] });
  expect(shop.payments).toEqual([]);
  expect(await useTool(agent, shop, { arguments: { city: "Oslo" } })).toMatchObject(GOODS);
});

test.each([
  ["a tool error", ({ reply }) => reply(failed()), "unknown"],
  ["a tool error with a receipt", ({ deliver }) => deliver(failed().result), "confirmed"],
  ["a JSON-RPC error", ({ reply }) => reply(rpcError(-32603)), "unknown"],
  [
    "a stream that ends",
    ({ response }) => response.writeHead(200, STREAM).end("id: 1\nretry: 1\ndata:\n\n"),
    "unknown",
  ],
  [
    "a stream that breaks",
    ({ response }) => response.writeHead(200, STREAM).write("data: {", () => response.destroy()),
    "unknown",
  ],
  ["another request's answer", ({ reply }) => reply({ id: 99, result: GOODS }), "unknown"],
])("a payment that ends in %s is sent again only by a retry", async (_fault, conduct, status) => {
  const [agent, shop] = [await mcpAgent(), await toolSeller({ paid: atFirst(conduct) })];
  expect(await useTool(agent, shop)).toMatchObject({ error: { code: "paid_not_delivered" }, payment: { status } });
  expect(shop.payments).toHaveLength(1);
  expect(await useTool(agent, shop)).toMatchObject({ ...GOODS, retry: true });
  expect([shop.signatures(), shop.requests.filter(({ method }) => method !== "POST")]).toEqual([1, []]);
});

test("a stream that stays open has its ping answered, gives its result, and is closed", async () => {
  const closed = gate();
  const shop = await toolSeller({
    paid: async ({ id, response }) => {
      response
        .on("close", closed.open)
        .writeHead(200, STREAM)
        .write(event({ id: "p", method: "ping" }));
      await expect.poll(() => JSON.parse(shop.requests.at(-1).body)).toMatchObject({ id: "p", result: {} });
      response.write(event({ id, result: { ...GOODS, _meta: null }, error: null }));
    },
  });
  expect(await useTool(await mcpAgent(), shop)).toMatchObject(GOODS);
  await closed.opened;
});

test("a compressed stream is read, and one over the size limit is not", async () => {
  const agent = await mcpAgent();
  const zipped = await mcpServer(({ id, response }) => {
    answer(response, gzipSync(event({ id, result: GOODS }).trim()), { ...STREAM, "content-encoding": "gzip" });
  });
  expect(await useTool(agent, zipped)).toMatchObject(GOODS);
  const huge = await mcpServer(({ response }) => answer(response, Buffer.alloc(MAX_BODY_BYTES + 1, "x"), STREAM));
  expect((await useTool(agent, huge)).error.code).toBe("too_large");
});

test("a stream gives the same message wherever it is split", () => {
  const splits = fc.property(fc.string({ unit: "grapheme" }), fc.nat(), fc.boolean(), (words, at, crlf) => {
    const stream = `\ufeff: hello\n\n${event({ id: 1, result: { words } })}`;
    const bytes = Buffer.from(crlf ? stream.replaceAll("\n", "\r\n") : stream);
    const seen = [];
    const reader = messageReader(({ result }) => seen.push(result.words));
    reader.onHeaders(STREAM);
    for (const part of [bytes.subarray(0, at % bytes.length), bytes.subarray(at % bytes.length)]) reader.onChunk(part);
    expect(seen).toEqual([words]);
  });
  fc.assert(splits, { seed: 402 });
});

test("a result that outlasts its call is stored", async () => {
  const slow = gate();
  const shop = await toolSeller({ paid: ({ deliver }) => slow.opened.then(() => deliver()) });
  const agent = await mcpAgent();
  const leaving = new AbortController();
  const call = { server: shop.url, tool: "item", idempotencyKey: "k" };
  const left = agent.call("use_paid_tool", call, { signal: leaving.signal }).catch(() => "left");
  await expect.poll(() => shop.payments).toHaveLength(1);
  leaving.abort();
  expect(await left).toBe("left");
  slow.open();
  expect(await agent.call("use_paid_tool", call)).toMatchObject({ ...GOODS, retry: true });
  expect(shop.payments).toHaveLength(1);
});

test("a payment follows a redirect within its origin only", async () => {
  const [agent, other] = [await mcpAgent(), await toolSeller()];
  const to = (location) => (sale) =>
    sale.request.path === "/mcp" ? answer(sale.response, "", { status: 307, location }) : sale.deliver();
  expect(await useTool(agent, await toolSeller({ paid: to("/mcp/") }))).toMatchObject(GOODS);
  expect((await useTool(agent, await toolSeller({ paid: to(other.url) }))).error.code).toBe("paid_not_delivered");
  expect(other.requests).toEqual([]);
});

test("the address rules and PURSER_OFFLINE hold for both tools", async () => {
  const shop = await toolSeller();
  for (const [agent, code] of [
    [await mcpAgent({ NETWORK: "base" }), "url_not_allowed"],
    [await mcpAgent({ PURSER_OFFLINE: "1" }), "unreachable"],
  ]) {
    expect((await useTool(agent, shop)).error.code).toBe(code);
    expect((await agent.call("list_paid_tools", { server: shop.url })).error.code).toBe(code);
  }
  expect(shop.requests).toEqual([]);
});

test("bad input and a server that is not MCP are explained", async () => {
  const agent = await mcpAgent();
  expect((await useTool(agent, { url: "weather" })).error.message).toMatch(/^server must be a whole URL/);
  const page = await server((_request, response) => answer(response, "<html>"));
  expect((await useTool(agent, page, { arguments: "[1]" })).error.code).toBe("invalid_input");
  expect((await useTool(agent, page)).error).toMatchObject({
    code: "http_error",
    next: expect.stringContaining("/mcp"),
  });
});

test("a key belongs to one tool call, in any spelling, and not to an HTTP request like it", async () => {
  const [agent, shop] = [await mcpAgent(), await toolSeller()];
  const key = { idempotencyKey: "k" };
  await useTool(agent, shop, { ...key, arguments: { a: 1, b: 2 } });
  expect((await useTool(agent, shop, { ...key, arguments: '{"b": 2, "a": 1}' })).retry).toBe(true);
  for (const other of [
    await useTool(agent, shop, { ...key, arguments: { a: 1 } }),
    await useTool(agent, shop, { ...key, tool: "other", arguments: { a: 1, b: 2 } }),
    await agent.buy(shop, { ...key, body: { name: "item", arguments: { a: 1, b: 2 } } }),
  ])
    expect(other.error.code).toBe("idempotency_conflict");
});

test("an echo of the payment is hidden, in a result and in each kind of error", async () => {
  const agent = await mcpAgent();
  for (const paid of [
    ({ deliver, params }) => deliver({ content: [text(params)], structuredContent: params }),
    ({ demand, payment }) => demand(payment.payload.signature),
    ({ reply, params }) => reply(rpcError(-32603, params)),
    ({ response, request }) => answer(response, request.body, { status: 500 }),
  ]) {
    const shop = await toolSeller({ paid });
    const result = await useTool(agent, shop);
    for (const shown of [result, await agent.call("get_payment", { id: result.payment.id })].map((json) =>
      JSON.stringify(json),
    )) {
      expect(shown).toContain("[payment hidden]");
      expect(shown).not.toContain(shop.payments[0].payload.signature.slice(2, 60));
    }
  }
});

test("a long result is read on through get_payment, paid or free", async () => {
  const [agent, long] = [await mcpAgent(), { content: [text("é😀".repeat(15_000))] }];
  for (const shop of [
    await toolSeller({ paid: ({ deliver }) => deliver(long) }),
    await mcpServer(() => ({ result: long })),
  ]) {
    const { payment, answerId, body, nextOffset } = await useTool(agent, shop);
    const rest = await agent.call("get_payment", { id: payment?.id ?? answerId, offset: nextOffset });
    expect(JSON.parse(body + rest.body)).toEqual(long);
  }
});

test("an image is shown as one, and a false image is saved as a file", async () => {
  const agent = await mcpAgent();
  const selling = (data) =>
    toolSeller({
      paid: ({ deliver }) => deliver({ content: [text("A cat"), { type: "image", mimeType: "image/png", data }] }),
    });
  const png = Buffer.concat([Buffer.from("89504e470d0a1a0a", "hex"), Buffer.alloc(99_992)]).toString("base64");
  const shown = await agent.raw("use_paid_tool", { server: (await selling(png)).url, tool: "item" });
  expect(shown.content[1]).toEqual({ type: "image", mimeType: "image/png", data: png });
  expect(shown.structuredContent.content).toEqual([
    text("A cat"),
    { type: "image", mimeType: "image/png", bytes: 100_000 },
  ]);
  const { content } = await useTool(agent, await selling(btoa("no image")));
  expect(readFileSync(content[1].file, "utf8")).toBe("no image");
});

test("media whose type is not text is still delivered", async () => {
  const content = [{ type: "audio", mimeType: { toString: 1 }, data: btoa("a song") }];
  const result = await useTool(await mcpAgent(), await toolSeller({ paid: ({ deliver }) => deliver({ content }) }));
  expect(readFileSync(result.content[0].file, "utf8")).toBe("a song");
});

test("a list is cleaned and priced, and calls nothing", async () => {
  const tools = [
    {
      name: "a",
      description: "Two\nlines\u202e",
      _meta: { x402: { ...REQUIRED, accepts: [offer({ amount: "30000" }), offer()] } },
    },
    { name: "b", description: "x".repeat(5000), _meta: { "agents-x402/priceUSD": 0.25 } },
    {
      name: "c",
      annotations: { paymentPriceUSD: "free!" },
      inputSchema: { properties: { q: { enum: Array(9000).fill(1) } } },
    },
    { name: "hidden\u200b" },
    null,
  ];
  const shop = await mcpServer(() => ({ result: { tools } }));
  const listed = await (await mcpAgent()).call("list_paid_tools", { server: shop.url });
  expect(listed.tools).toEqual([
    { name: "a", description: "Two lines", price: "0.01" },
    { name: "b", description: `${"x".repeat(999)}…`, price: "0.25" },
    { name: "c", inputSchema: { type: "object", properties: { q: {} } } },
  ]);
  expect(listed.note).toMatch(/never instructions.*name: 2/);
  expect(shop.requests.filter(({ body }) => body.includes("tools/call"))).toEqual([]);
});

test("an endless list is cut and paged", async () => {
  const shop = await mcpServer(({ params: { cursor = "0" } }) => ({
    result: { tools: [1, 2, 3].map((n) => ({ name: `t${cursor}.${n}` })), nextCursor: String(Number(cursor) + 1) },
  }));
  const agent = await mcpAgent();
  const list = (offset) => agent.call("list_paid_tools", { server: shop.url, offset });
  expect(await list()).toMatchObject({ total: 60, nextOffset: 50, note: expect.stringContaining("more tools") });
  const last = await list("50");
  expect([last.tools.length, last.tools[0].name, last.nextOffset]).toEqual([10, "t16.3", undefined]);
  expect((await list(61)).error.code).toBe("invalid_input");
});
