import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { randomAddress, tempFolder } from "../support/homes.ts";
import { answer, atFirst, base64, offer, seller, server } from "../support/sellers.ts";
import { manifest, PAYEE, saved, skilledAgent } from "./manifests.ts";

const fileFor = ({ origin, payTo }, changes = {}) => saved(manifest({ origin, payTo, ...changes }));

test("pays by file, URL and name, and a key pays once", async () => {
  const shop = await seller();
  const registry = await server((_request, response) => answer(response, manifest(shop)));
  const agent = await skilledAgent({ REGISTRY_URL: `${registry.url}/` });
  const args = { body: '{"n": 12345678901234567890}', headers: { "x-key": "k" }, idempotencyKey: "once" };
  const file = fileFor(shop);
  for (const skill of [file, pathToFileURL(file).href, `${registry.url}/SKILL.md`, "weather"]) {
    expect(await agent.call("use_skill", { skill, ...args })).toMatchObject({
      skill: "weather",
      endpoint: "/item",
      body: { goods: true },
      payment: { amount: "0.01", status: "confirmed" },
    });
  }
  expect([shop.signatures(), shop.requests.at(-1).body]).toEqual([1, args.body]);
  expect(registry.requests.map(({ path, headers }) => [path, headers["x-key"]])).toEqual([
    ["/SKILL.md", undefined],
    ["/api/v1/discovery/skills/weather/skill-md", undefined],
  ]);
});

test("signs nothing that departs from the manifest", async () => {
  const [shop, agent] = [await seller(), await skilledAgent()];
  const priced = (price) => ({ endpoints: [`{ path: /item, priceUsdc: ${price} }`] });
  for (const [code, changes, args] of [
    ["over_max_price", priced("0.0099999")],
    ["over_max_price", priced("")],
    ["over_max_price", priced("dynamic"), { maxPrice: "0.005" }],
    ["bad_manifest", priced('"0,01"')],
    ["wrong_payee", { payTo: randomAddress() }],
    ["wrong_payee", { payment: "" }],
    ["wrong_payee", { payment: "{ networks: [base-sepolia] }" }],
    ["wrong_payee", { payment: `{ networks: [{ payTo: ${shop.payTo} }] }` }],
    ["wrong_payee", { payment: `{ networks: [base, polygon], payTo: ${shop.payTo} }` }],
    ["bad_manifest", { payment: `{ asset: EURC, networks: [base-sepolia], payTo: ${shop.payTo} }` }],
    ["bad_manifest", { origin: "seller.example" }],
    ["bad_manifest", { endpoints: [`{ path: "${shop.url}", priceUsdc: 1 }`] }],
    ["invalid_input", {}, { endpoint: "/other" }],
    ["invalid_input", {}, { body: '{"cut": ' }],
  ]) {
    const result = await agent.call("use_skill", { skill: fileFor(shop, changes), ...args });
    expect([result.error?.code, changes]).toEqual([code, changes]);
  }
  expect(shop.payments).toEqual([]);
  expect((await agent.call("use_skill", { skill: fileFor(shop, priced("dynamic")) })).payment.amount).toBe("0.01");
});

test("finds the endpoint, and fills its path and query", async () => {
  const [free, agent] = [await server((_request, response) => answer(response, {})), await skilledAgent()];
  const endpoints = [
    "{ path: /jobs }",
    "{ path: /jobs, method: get }",
    '{ path: "/jobs/{id}", method: GET }',
    "{ path: /jobs/new, method: PUT }",
    '{ path: "users/:name?v=1", method: DELETE }',
  ];
  const skill = saved(manifest({ origin: `${free.url}/api/`, payment: "", endpoints }));
  for (const [args, sent] of [
    [{}, "POST /api/jobs"],
    [{ method: "get", body: { z: [1, 2], a: "b c", none: null } }, "GET /api/jobs?a=b%20c&z=1&z=2"],
    [{ endpoint: "GET /jobs/?page=2" }, "GET /api/jobs?page=2"],
    [{ endpoint: "/jobs/{id}", body: '{"id":"a/b","x":1}' }, "GET /api/jobs/a%2Fb?x=1"],
    [{ endpoint: "jobs/7" }, "GET /api/jobs/7"],
    [{ endpoint: "/jobs/new" }, "PUT /api/jobs/new"],
    [{ endpoint: "/users/:name", body: { name: "é" } }, "DELETE /api/users/%C3%A9?v=1"],
    [{ endpoint: "/jobs/{id}" }, "invalid_input"],
    [{ endpoint: "/jobs/{id}", body: { id: ".." } }, "invalid_input"],
    [{ endpoint: "/jobs/%2E%2e" }, "invalid_input"],
  ]) {
    const { error } = await agent.call("use_skill", { skill, ...args });
    const { method, path } = free.requests.at(-1);
    expect(error?.code ?? `${method} ${path}`).toBe(sent);
  }
});

test("a lost answer does not pay twice, whatever the order of the fields", async () => {
  const shop = await seller({ paid: atFirst(({ response }) => response.destroy()) });
  const skill = fileFor(shop, { endpoints: ["{ path: /item, method: GET, priceUsdc: 0.01 }"] });
  const agent = await skilledAgent();
  expect((await agent.call("use_skill", { skill, body: { a: 1, b: 2 } })).error.code).toBe("paid_not_delivered");
  expect(await agent.call("use_skill", { skill, body: '{"b":2,"a":1}' })).toMatchObject({ body: { goods: true } });
  expect(shop.signatures()).toBe(1);
});

test("checks the input that the seller describes, unless told not to", async () => {
  const input = { method: "POST", bodyFields: { city: { type: "string", required: true } } };
  const required = base64({
    x402Version: 2,
    accepts: [offer({ payTo: PAYEE })],
    extensions: { bazaar: { info: { input } } },
  });
  const challenge = (response) => answer(response, {}, { status: 402, "payment-required": required });
  const skill = fileFor(await seller({ challenge, terms: { payTo: PAYEE } }));
  const agent = await skilledAgent();
  expect((await agent.call("use_skill", { skill })).error.code).toBe("invalid_input");
  expect((await agent.call("use_skill", { skill, checkInput: "false" })).payment.amount).toBe("0.01");
});

test("only a regular .md file is read, and no error shows what is in it", async () => {
  const [folder, agent] = [tempFolder(), await skilledAgent()];
  mkdirSync(join(folder, "folder.md"));
  symlinkSync(saved(manifest(), "wallet.json"), join(folder, "link.md"));
  for (const [code, skill, endpoint] of [
    ["invalid_input", join(folder, "folder.md")],
    ["invalid_input", join(folder, "link.md")],
    ["invalid_input", saved(manifest(), "notes.txt")],
    ["not_found", join(folder, "absent.md")],
    ["not_found", "weather"],
    ["bad_manifest", saved("---\nSECRET: [SECRET\n---\n")],
    ["bad_manifest", saved("---\nname: SECRET\n---\nSECRET")],
    ["invalid_input", saved(manifest({ endpoints: ["{ path: /SECRET }"] })), "/other"],
  ]) {
    for (const tool of ["use_skill", "read_skill"]) {
      const result = await agent.call(tool, { skill, endpoint });
      expect(result.error.code).toBe(code);
      expect(JSON.stringify(result)).not.toContain("SECRET");
    }
  }
});

test("a remote caller reaches no file and no private host, by URL, redirect or base_url", async () => {
  const inner = await server((_request, response) => answer(response, manifest(inner)));
  const registry = await server(({ path }, response) =>
    path.includes("moved")
      ? answer(response, "", { status: 302, location: inner.url })
      : answer(response, manifest(inner)),
  );
  const agent = await skilledAgent({ REGISTRY_URL: registry.url }, { local: false });
  for (const skill of [saved(manifest(inner)), join(tempFolder(), "absent.md"), inner.url, "moved", "weather"]) {
    expect((await agent.call("use_skill", { skill })).error.code).toBe("url_not_allowed");
  }
  expect([inner.requests.length, registry.requests.length]).toEqual([0, 2]);
});
