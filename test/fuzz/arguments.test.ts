import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toolsetsToServe } from "../../src/config/toolsets.ts";
import { isObject } from "../../src/core/json.ts";
import { toolsIn } from "../../src/tools/toolsets.ts";
import { agentHere } from "../support/agents.ts";
import { DEAD_URL, signer, tempFolder } from "../support/homes.ts";
import { expectWholeLedger } from "../support/terminals.ts";
import { bentJson, everySwap } from "./bend.ts";
import { fuzz, IS_LONG_RUN, taken } from "./fuzz.ts";
import { MANIFEST, PAYEE } from "./samples.ts";

const request = {
  url: `${DEAD_URL}/sky?city=Oslo`,
  method: "POST",
  headers: { accept: "*/*" },
  body: { city: "Oslo" },
};
const paying = { maxPrice: "0.05", idempotencyKey: "key" };
const offline = { amount: "0.01", customerId: "customer", metadata: { table: 1 }, validForHours: 1 };

const samplesFor = (skill) => ({
  use_paid_endpoint: [{ ...request, ...paying, expectedFields: ["sky"], fallbackUrls: [DEAD_URL], checkInput: true }],
  inspect_endpoint: [request],
  get_payment: [{ id: "key", offset: 0 }],
  spending_summary: [{}],
  check_balance: [{}],
  create_wallet: [{ network: "base-sepolia" }],
  pay_offline: [
    { ...offline, cardToken: "tok_visa", currency: "GBP", paymentMethod: "chip" },
    { ...offline, payTo: PAYEE, network: "base-sepolia" },
    { ...offline, ...request },
  ],
  accept_offline: [{ voucher: "purser1:base", amount: 1, transactionId: "tx" }],
  sync_queue: [{}],
  search_bazaar: [{ query: "sky", maxPrice: 1, network: "base", category: "data", limit: 5, cursor: "1" }],
  request_limit: [{ maxPerCall: "5", reason: "More" }],
  use_skill: [
    {
      skill,
      endpoint: "/sky/{city}/:day",
      method: "GET",
      body: { city: "Oslo", day: 1, more: [1] },
      headers: request.headers,
      ...paying,
    },
  ],
  read_skill: [{ skill, endpoint: "/sky", offset: 0 }],
  search_skills: [{ query: "sky", maxPrice: 1, category: "data" }],
  list_paid_tools: [{ server: DEAD_URL, offset: 0 }],
  use_paid_tool: [{ server: DEAD_URL, tool: "sky", arguments: { city: "Oslo" }, ...paying }],
});

test("the arguments of every tool but the cards'", async () => {
  // Offline, so that no bent URL is looked up or connected to.
  const environment = signer({ PURSER_TOOLSETS: "skills mcp", PURSER_OFFLINE: "1", PURSER_HOME: tempFolder() });
  const roomy = { maxPendingCount: 1e6, maxPendingValue: 1e6 };
  writeFileSync(join(environment.PURSER_HOME, "config.json"), JSON.stringify({ offline: roomy }));
  const skill = join(environment.PURSER_HOME, "SKILL.md");
  writeFileSync(skill, `---\n${JSON.stringify({ ...MANIFEST, base_url: DEAD_URL })}\n---\n`);
  const samples = samplesFor(skill);
  expect(Object.keys(samples)).toEqual(toolsIn(toolsetsToServe(environment)).map(({ name }) => name));

  const agent = await agentHere(environment);
  const calls = Object.entries(samples).flatMap(([name, each]) => each.map((args) => [name, args]));
  const bent = fc.oneof(...calls.map(([name, args]) => fc.tuple(fc.constant(name), bentJson(args))));
  const also = calls.flatMap(([name, args]) =>
    everySwap(args, IS_LONG_RUN ? undefined : ['"a\\u0000\\ud800"']).map((json) => [name, json]),
  );
  await fuzz(bent, { runs: 60, also }, async ([name, json]) => {
    const args = JSON.parse(json);
    return isObject(args) && taken(await agent.call(name, args));
  });
  await expectWholeLedger(agent);
});
