import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DAY } from "../../src/core/clock.ts";
import { MAX_BODY_BYTES } from "../../src/net/message.ts";
import { pageOf } from "../../src/purchase/answer-page.ts";
import { prune } from "../../src/purchase/upkeep.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { answer, base64, seller, sellerOf, server } from "../support/sellers.ts";

const PNG = Buffer.from("89504e470d0a1a0a0000000d49484452", "hex");
const PDF = Buffer.from("%PDF-1.7\0\xff", "latin1");

async function readAll(agent, first, id) {
  const pages = [first];
  while (pages.at(-1).nextOffset)
    pages.push(await agent.call("get_payment", { id, offset: String(pages.at(-1).nextOffset) }));
  for (const page of pages) expect(JSON.stringify(page).length).toBeLessThan(60_000);
  return pages.map((page) => page.body).join("");
}

test("a paid answer can be read again free, by id, key or transaction, from another session", async () => {
  const environment = signer();
  const shop = await seller();
  const { payment } = await (await agentHere(environment)).buy(shop, { idempotencyKey: "it's; -- a key" });
  const later = await agentHere(environment);
  for (const id of [payment.id, "it's; -- a key", payment.transaction.toUpperCase()]) {
    expect(await later.call("get_payment", { id })).toEqual({
      payment,
      status: 200,
      contentType: "application/json",
      body: { goods: true },
    });
  }
  expect(shop.requests).toHaveLength(2);
  expect((await later.call("get_payment", { id: "pay_0" })).error.code).toBe("not_found");
  expect((await later.call("get_payment", { id: payment.id, offset: 999 })).error.code).toBe("invalid_input");
});

test("a long answer comes in pages that join up, paid or free", async () => {
  const text = 'a"\\\n\0é👨‍👩‍👧日本'.repeat(15_000);
  const agent = await agentHere(signer());
  const paid = await agent.buy(await sellerOf(gzipSync(text), { "content-encoding": "gzip" }));
  expect(await readAll(agent, paid, paid.payment.id)).toBe(text);
  const free = await agent.buy(await server((_request, response) => answer(response, text)));
  expect(await readAll(agent, free, free.answerId)).toBe(text);
});

test("pages never split a character, never pass their size, and lose nothing", () => {
  const unit = fc.constantFrom("a", "😀", "é", "e\u0301", "👩‍🚀", '"', "\n", "日");
  fc.assert(
    fc.property(fc.array(unit, { maxLength: 200 }), fc.integer({ min: 40, max: 100 }), (characters, size) => {
      const text = characters.join("");
      const boundaries = characters.map((_, count) => characters.slice(0, count).join("").length);
      let joined = "";
      for (let offset = 0; offset !== undefined; ) {
        const page = pageOf({ contentType: "text/html", text }, offset, size);
        expect(Buffer.byteLength(JSON.stringify(page.body))).toBeLessThanOrEqual(size);
        if (page.nextOffset !== undefined) expect(boundaries).toContain(page.nextOffset);
        joined += page.body;
        offset = page.nextOffset;
      }
      expect(joined).toBe(text);
    }),
  );
  expect(pageOf({ contentType: "text/html", text: "a😀b" }, 2).body).toBe("😀b");
});

test.each([
  ["application/problem+json", "[1]", [1]],
  ["text/plain", '{"a":1}', { a: 1 }],
  ["text/plain", "42", "42"],
  ["application/json", "{cut", "{cut"],
  ["application/json", '{"wei":123456789012345678901,"n":1}', { wei: "123456789012345678901", n: 1 }],
  ["application/json", "[0.123456789012345678, 1e999, 1e-999]", ["0.123456789012345678", "1e999", "1e-999"]],
  [
    "application/json",
    '[0.10000000000000001, 1e300, 1.5000000000000000000, "12345678901234567"]',
    [0.1, 1e300, 1.5, "12345678901234567"],
  ],
  ["application/json", `${"[".repeat(5000)}${"]".repeat(5000)}`, `${"[".repeat(5000)}${"]".repeat(5000)}`],
])("%s body %# loses nothing by being parsed", (contentType, text, body) => {
  expect(pageOf({ contentType, text }).body).toEqual(body);
});

test("a stored answer keeps its characters", async () => {
  const agent = await agentHere(signer());
  const { body, payment } = await agent.buy(
    await sellerOf(Buffer.from("caf\xe9", "latin1"), { "content-type": "text/plain; charset=iso-8859-1" }),
  );
  expect([body, (await agent.call("get_payment", { id: payment.id })).body]).toEqual(["café", "café"]);
});

test("an empty answer is an answer", async () => {
  const agent = await agentHere(signer());
  const shop = await sellerOf("", { status: 204 });
  for (const _time of [1, 2])
    expect(await agent.buy(shop, { idempotencyKey: "k" })).toMatchObject({ status: 204, body: "" });
  expect(shop.payments).toHaveLength(1);
});

test("an image comes as image content, the first time and again", async () => {
  const agent = await agentHere(signer());
  const first = await agent.raw("use_paid_endpoint", {
    url: (await sellerOf(PNG, { "content-type": "image/jpeg" })).url,
  });
  const again = await agent.raw("get_payment", { id: first.structuredContent.payment.id });
  for (const { content } of [first, again])
    expect(content[1]).toEqual({ type: "image", mimeType: "image/png", data: PNG.toString("base64") });
});

test.each([
  ["a PDF", PDF, "application/pdf", "pdf"],
  ["a large image", Buffer.concat([PNG, Buffer.alloc(800_000)]), "image/png", "png"],
  ["a program", PDF, "application/x-msdownload", "bin"],
])("%s is saved to a private file of our naming", async (_what, bytes, type, ending) => {
  const environment = signer();
  const agent = await agentHere(environment);
  const shop = await sellerOf(bytes, {
    "content-type": type,
    "content-disposition": 'attachment; filename="../wallet.json"',
  });
  const { file, payment } = await agent.buy(shop);
  expect([file, statSync(file).mode & 0o777]).toEqual([
    join(environment.PURSER_HOME, "answers", `${payment.id}.${ending}`),
    0o600,
  ]);
  rmSync(file);
  await agent.call("get_payment", { id: payment.id });
  expect(readFileSync(file).equals(bytes)).toBe(true);
});

test("an answer past the size limit is refused, and its payment still counts", async () => {
  const agent = await agentHere(signer());
  const result = await agent.buy(await sellerOf(Buffer.alloc(MAX_BODY_BYTES + 1)));
  expect(result).toMatchObject({ error: { code: "too_large" }, payment: { status: "confirmed" } });
});

test("expectedFields names what the answer lacks", async () => {
  const agent = await agentHere(signer());
  const result = await agent.buy(await sellerOf({ a: { b: null }, list: [1] }), {
    expectedFields: '["a.b","list.0","a.c","toString"]',
  });
  expect(result.missingFields).toEqual(["a.c", "toString"]);
});

test("after 30 days an answer and its file go, and its key still does not pay again", async () => {
  let now = Date.now();
  const agent = await agentHere(signer(), { clock: () => now });
  const shop = await sellerOf(PDF, { "content-type": "application/pdf" });
  const { file } = await agent.buy(shop, { idempotencyKey: "k" });
  for (const [days, kept] of [
    [29, true],
    [2, false],
  ]) {
    now += days * DAY;
    await prune(agent.purser.context().value);
    expect(existsSync(file)).toBe(kept);
  }
  expect(await agent.buy(shop, { idempotencyKey: "k" })).toMatchObject({
    error: { code: "answer_gone" },
    payment: { status: "confirmed" },
  });
  expect((await agent.call("get_payment", { id: "k" })).note).toContain("no longer stored");
  expect(shop.payments).toHaveLength(1);
});

test.each([200, 400])("a seller that echoes the payment in a %i does not put it in the result", async (status) => {
  const shop = await seller({
    paid: ({ request, response, payment }) => {
      const header = request.headers["payment-signature"];
      const echo = { header, inUrl: encodeURIComponent(header), payment, again: base64({ x: payment.payload }) };
      answer(response, echo, { status, "payment-required": base64({ error: payment.payload.signature }) });
    },
  });
  const result = JSON.stringify(await (await agentHere(signer())).buy(shop));
  const decoded = result.match(/[\w+/]{40,}/g).map((run) => Buffer.from(run, "base64").toString());
  expect(result).toContain("[payment hidden]");
  expect([result, ...decoded].join()).not.toContain(shop.payments[0].payload.signature.slice(66, 130));
});

test("the caller's headers and body are not stored", async () => {
  const environment = signer();
  const shop = await seller({ paid: ({ response }) => response.destroy() });
  await (await agentHere(environment)).buy(shop, {
    headers: { authorization: "Bearer top-secret" },
    body: "top-secret",
  });
  const files = readdirSync(environment.PURSER_HOME).filter((name) => name.startsWith("purser.db"));
  const stored = Buffer.concat(files.map((name) => readFileSync(join(environment.PURSER_HOME, name))));
  expect([stored.includes(shop.url), stored.includes("top-secret")]).toEqual([true, false]);
});
