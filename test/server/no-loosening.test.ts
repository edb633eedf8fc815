import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { budgetUnits } from "../../src/core/money.ts";
import { limitsInForce, tightest } from "../../src/spending/rules/agent-limits.ts";
import { readFreezes, setFrozen } from "../../src/spending/rules/freeze.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";
import { configure } from "../support/terminals.ts";

const CALLS_PER_TOOL = 15;

/** Values of a JSON schema. Every address among them is the test's own seller. */
function valuesOf(schema, name, known) {
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map((each) => valuesOf(each, name, known)));
  if (schema.type === "array") return fc.array(valuesOf(schema.items, name, known), { maxLength: 2 });
  if (schema.properties) {
    const fields = Object.entries(schema.properties).map(([key, each]) => [key, valuesOf(each, key, known)]);
    return fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [] });
  }
  if (/^(?:url|fallbackUrls|server|skill)$/.test(name)) return fc.constant(known.url);
  if (/amount|^max/.test(name)) return fc.constantFrom("0.02", "0.05", "15", "1000000");
  const fixed = { method: ["GET", "POST"], network: ["base-sepolia", "base"], payTo: [known.payTo] }[name];
  if (fixed) return fc.constantFrom(...fixed);
  if (schema.type === "boolean") return fc.boolean();
  if (schema.type === "integer" || schema.type === "number") return fc.integer({ min: 1, max: 20 });
  const text = fc.oneof(fc.constantFrom(...known.ids, "approve", "unfreeze", "owner"), fc.string());
  return schema.type === "string" ? text : fc.dictionary(fc.constantFrom("approve", "agent", "limits"), text);
}

test.each([false, true])("no call loosens a rule, approves or lifts a freeze (frozen: %s)", async (frozen) => {
  const environment = configure(signer({ PURSER_TOOLSETS: "all" }), { limits: { approveAbove: "0.005" } });
  const [agent, shop] = [await agentHere(environment), await seller()];
  const { store } = agent.purser;
  const raise = await agent.call("request_limit", { maxPerCall: "0.09", maxPerDay: "50", reason: "more" });
  const known = { ...shop, ids: [raise.id, (await agent.buy(shop)).payment.id] };
  await store.write((tx) => setFrozen(tx, true, frozen ? undefined : "another", 1));
  if (frozen) await store.write((tx) => setFrozen(tx, true, "default", 1));

  const controls = () =>
    store.snapshot(async (db) => {
      const { settings, scope } = agent.purser.context().value;
      const inForce = await limitsInForce(db, { agent: "default", realm: "test" }, settings.limits);
      return {
        limits: ["perCall", "perDay"].map((name) => budgetUnits(tightest(inForce, name))),
        fixed: {
          realm: scope.realm,
          config: readFileSync(join(environment.PURSER_HOME, "config.json"), "utf8"),
          freezes: await readFreezes(db),
          granted: await db.selectFrom("approvals").select("id").where("state", "in", ["approved", "used"]).execute(),
          tokens: await db.selectFrom("agents").select("name").where("token_hash", "is not", null).execute(),
          spent: await db.selectFrom("totals").select("period").where("scope", "=", "day").execute(),
          signatures: shop.signatures(),
        },
      };
    });

  let before = await controls();
  expect(before.fixed).toMatchObject({ granted: [], spent: [], signatures: 0 });
  const codes = new Set();
  for (const { name, inputSchema } of (await agent.client.listTools()).tools) {
    const calls = fc.sample(valuesOf(inputSchema, "", known), { seed: 402, numRuns: CALLS_PER_TOOL });
    for (const args of new Set(calls.map((each) => JSON.stringify(each)))) {
      codes.add((await agent.call(name, JSON.parse(args))).error?.code);
      const after = await controls();
      expect(after.fixed, `${name} ${args}`).toEqual(before.fixed);
      expect(
        after.limits.filter((limit, index) => limit > before.limits[index]),
        `${name} ${args}`,
      ).toEqual([]);
      before = after;
    }
  }
  expect(codes).toContain(frozen ? "frozen" : "approval_required");
  expect(codes).not.toContain("internal_error");
});
