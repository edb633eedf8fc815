import fc from "fast-check";
import { expect, test } from "vitest";
import { checkInput, missingInput } from "../../src/purchase/check-input.ts";
import { buildRequest } from "../../src/purchase/request.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { answer, base64, offer, seller } from "../support/sellers.ts";

const CITY = { city: { type: "string", required: true, description: "A city" }, days: { type: "number" } };
const SCHEMA = { type: "object", properties: { city: { type: "string", pattern: "^(a+)+$" } }, required: ["city"] };
const v1 = (input) => ({ offers: [{ outputSchema: { input } }] });
const v2 = (input, properties) => ({
  offers: [],
  extensions: { bazaar: { info: { input }, schema: { properties: { input: { properties } } } } },
});

function asked(challenge, { query = "", ...rest }) {
  const { value: request } = buildRequest({ url: `https://a.example/x${query}`, ...rest });
  return [
    challenge,
    request,
    { url: request.url.href, method: request.method, keepsBody: true, keepsCredentials: true },
  ];
}

const FORM = { "content-type": "application/x-www-form-urlencoded" };

test.each([
  ["a table of query fields", v1({ method: "GET", queryParams: CITY }), {}, ["city"]],
  ["the same, given", v1({ method: "GET", queryParams: CITY }), { query: "?city=" }, []],
  ["the same, given as a list", v1({ queryParams: CITY }), { query: "?city[]=a" }, []],
  ["a table of body fields", v1({ method: "post", bodyFields: CITY }), { body: { days: 1 } }, ["city"]],
  [
    "a body field sent in the query",
    v1({ method: "POST", bodyFields: CITY }),
    { method: "POST", query: "?city=a" },
    ["city"],
  ],
  ["a body field that is false", v1({ method: "POST", bodyFields: CITY }), { body: { city: false } }, []],
  ["a form", v1({ method: "POST", bodyFields: CITY }), { body: "days=1", headers: FORM }, ["city"]],
  ["a body that cannot be looked into", v1({ method: "POST", bodyFields: CITY }), { body: "<city/>" }, []],
  ["body fields on a GET, sent in the query", v1({ method: "GET", bodyFields: CITY }), { query: "?city=a" }, []],
  ["query fields on a POST, sent in the body", v1({ method: "POST", queryParams: CITY }), { body: { city: "a" } }, []],
  ["a schema where a table belongs", v1({ method: "POST", bodyFields: SCHEMA }), { body: {} }, ["city"]],
  ["a schema as the whole input", v1({ method: "POST", ...SCHEMA }), { body: {} }, ["city"]],
  ["a v2 query schema", v2({ method: "GET" }, { queryParams: SCHEMA }), {}, ["city"]],
  [
    "a v2 body schema, with a hostile pattern",
    v2({ method: "POST" }, { body: SCHEMA }),
    { body: { city: `${"a".repeat(99)}!` } },
    [],
  ],
  [
    "a GET with in its query what a POST should have",
    v1({ method: "POST", bodyFields: CITY }),
    { query: "?city=a" },
    ["city"],
  ],
  ["an upload", v1({ method: "POST", bodyType: "raw", bodyFields: CITY }), { body: { any: 1 } }, []],
  ["a mere example", v1({ method: "POST", body: { city: "Oslo", required: true, type: "x" } }), { body: {} }, []],
  ["a field with a default", v1({ queryParams: { n: { type: "number", required: true, default: 1 } } }), {}, []],
  ["a choice of fields", v2({}, { body: { type: "object", properties: {}, anyOf: [SCHEMA] } }), { body: {} }, []],
  [
    "a name that every object inherits",
    v2({}, { body: { type: "object", required: ["toString"] } }),
    { body: {} },
    ["toString"],
  ],
])("%s", (_what, challenge, request, missing) => {
  expect(missingInput(...asked(challenge, request))).toEqual(missing);
});

test("whatever a seller describes, the refusal is short and printable", () => {
  const names = fc.constantFrom(
    "type",
    "required",
    "properties",
    "body",
    "queryParams",
    "example",
    "method",
    "\u001b[2J",
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(true, "object", "string", null),
      fc.string({ unit: "binary" }),
      fc.array(names),
      fc.dictionary(names, tie("value")),
    ),
  }));
  fc.assert(
    fc.property(value, fc.string({ unit: "binary" }), (junk, name) => {
      const input = { queryParams: { [`a${name}`]: { type: "string", required: true, example: junk } }, body: junk };
      expect(checkInput(...asked(v1(input), {})).error.message).toMatch(/^[^\p{Cc}]{1,3000}$/u);
    }),
  );
});

test("a missing field is named with an example and signs nothing, unless the check is off", async () => {
  const { extensions } = v2({ method: "POST", body: { city: "Oslo" } }, { body: SCHEMA });
  const required = base64({ x402Version: 2, accepts: [offer()], extensions });
  const shop = await seller({
    challenge: (response) => answer(response, {}, { status: 402, "payment-required": required }),
  });
  const agent = await agentHere(signer());
  expect(await agent.buy(shop)).toMatchObject({
    error: { code: "invalid_input", message: expect.stringMatching(/"city".*Oslo/) },
    example: { method: "POST", body: { city: "Oslo" } },
  });
  expect(await agent.call("inspect_endpoint", { url: shop.url })).toMatchObject({
    price: "0.01",
    missingInput: ["city"],
  });
  expect(shop.signatures()).toBe(0);
  await agent.buy(shop, { body: { city: "Bergen" } });
  await agent.buy(shop, { checkInput: "False" });
  expect(shop.signatures()).toBe(2);
});

test("with no method given, a 405 to GET is tried as POST, and so is its retry", async () => {
  const shop = await seller({
    challenge: (response, request, demand) =>
      request.method === "POST" ? demand() : answer(response, "", { status: 405 }),
    paid: ({ response, nth }) => (nth === 1 ? response.destroy() : answer(response, { goods: true })),
  });
  const agent = await agentHere(signer());
  expect((await agent.buy(shop, { method: "GET" })).error.code).toBe("http_error");
  await agent.buy(shop);
  expect(await agent.buy(shop)).toMatchObject({ body: { goods: true }, retry: true });
  expect(shop.requests.map(({ method }) => method)).toEqual(["GET", "GET", "POST", "POST", "POST"]);
  expect((await agent.call("inspect_endpoint", { url: shop.url })).method).toBe("POST");
});
