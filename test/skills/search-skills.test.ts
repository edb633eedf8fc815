import { expect, test } from "vitest";
import { answer, server } from "../support/sellers.ts";
import { skilledAgent } from "./manifests.ts";

test("the registry's rows are cleaned, filtered and capped", async () => {
  const skills = [
    null,
    { name: "../../wallet.md", minPrice: "0.001" },
    { name: "dear", minPrice: "0.5" },
    { name: "unpriced", price: "dynamic" },
    { name: "other", price: 0.001, category: "art" },
    {
      name: "weather",
      description: `Rain\u202e\n${"x".repeat(5000)}`,
      category: "Data",
      payment: { networks: [{ network: "eip155:8453" }, "stellar"] },
      endpoints: [{ priceUsdc: "0.02" }, { priceUsdc: "0.003" }],
    },
    ...Array.from({ length: 40 }, (_, n) => ({ name: `s${n}`, minPrice: "0.01" })),
  ];
  const registry = await server((_request, response) => answer(response, { data: { skills } }));
  const agent = await skilledAgent({ REGISTRY_URL: registry.url });
  const { source, results } = await agent.call("search_skills", {
    query: "rain & sun",
    maxPrice: 0.01,
    category: "data",
  });
  expect([source, results.length]).toEqual(["registry", 20]);
  expect(results[0]).toMatchObject({
    skill: "weather",
    description: expect.stringMatching(/^Rain x{294}…$/),
    minPrice: "0.003",
    networks: ["base", "stellar"],
  });
  expect(new URL(registry.requests[0].path, registry.url).searchParams.get("q")).toBe("rain & sun");
});

test("a registry that is off, fails or has nothing gives way to the index", async () => {
  const answers = [["", { status: 404 }], ["<html>"], [{ skills: [] }]];
  const registry = await server((_request, response) => answer(response, ...answers.shift()));
  const [off, on] = [await skilledAgent(), await skilledAgent({ REGISTRY_URL: registry.url })];
  for (const [agent, why] of [
    [off, "REGISTRY_URL is off"],
    [on, "answered 404"],
    [on, "not a list of skills"],
    [on, "no such skill"],
  ]) {
    expect(await agent.call("search_skills", { query: "weather" })).toEqual({
      source: "index",
      note: expect.stringContaining(why),
      results: [],
    });
  }
});
