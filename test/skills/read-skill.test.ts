import { expect, test } from "vitest";
import { seller } from "../support/sellers.ts";
import { manifest, PAYEE, saved, skilledAgent } from "./manifests.ts";

test("shows the manifest, its mistakes and the wallet's mode", async () => {
  const skill = saved(manifest());
  expect(await (await skilledAgent({ EVM_PRIVATE_KEY: "" })).call("read_skill", { skill })).toMatchObject({
    mode: "READ_ONLY",
    payable: false,
    validation: { valid: true, errors: [], warnings: [] },
    manifest: {
      name: "weather",
      base_url: "https://seller.example",
      payment: { asset: "USDC", networks: [{ network: "base-sepolia", payTo: PAYEE }] },
      endpoints: [{ path: "/item", method: "POST", priceUsdc: "0.01" }],
      body: "# Guide",
    },
  });
  const agent = await skilledAgent();
  expect(await agent.call("read_skill", { skill })).toMatchObject({ mode: "EVM_ONLY", payable: true });
  expect(await agent.call("read_skill", { skill: saved(manifest({ payTo: "0x12" })) })).toMatchObject({
    payable: false,
    validation: { valid: false, errors: [{ field: "payment.networks[0].payTo" }] },
  });
});

test("a long manifest is abridged and paged, and a priced one is not bought", async () => {
  const schema = `{ title: ${"s".repeat(400)} }`;
  const endpoints = Array.from({ length: 100 }, (_, n) => `{ path: /e${n}, price: 1, inputSchema: ${schema} }`);
  const skill = saved(`${manifest({ endpoints })}${"word ".repeat(5000)}END`);
  const [agent, shop] = [await skilledAgent(), await seller()];
  const first = await agent.call("read_skill", { skill });
  expect(JSON.stringify(first).length).toBeLessThan(30_000);
  expect([first.manifest.endpoints.length, first.note]).toEqual([100, expect.stringContaining("abridged")]);
  expect((await agent.call("read_skill", { skill, endpoint: "/e7", offset: first.nextOffset })).manifest).toMatchObject(
    {
      endpoints: [{ path: "/e7", inputSchema: {} }],
      body: expect.stringMatching(/END$/),
    },
  );
  expect([(await agent.call("read_skill", { skill: shop.url })).error.code, shop.payments]).toEqual(["http_error", []]);
});
