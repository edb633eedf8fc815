import { expect, test } from "vitest";
import { usdc } from "../../src/core/money.ts";
import { cheat } from "../../src/sandbox/chain-client.ts";
import { agentHere, command, startCommand } from "../support/agents.ts";
import { randomAddress, signer } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { seller } from "../support/sellers.ts";

const KEY = "a-long-enough-secret";
const world = sharedSandbox();

test("it does not start without a key", async () => {
  expect((await command(["facilitator", "--port", "0"], signer())).stderr).toContain(
    "PURSER_FACILITATOR_KEY must be set",
  );
});

test("behind its key, it settles USDC once, in parallel too, and nothing else", async () => {
  const owner = await world.newBuyer(usdc(0n));
  await cheat(world.chain.client, "anvil_setBalance", [owner.address, "0xde0b6b3a7640000"]);
  const { output } = startCommand(["facilitator", "--port", "0"], {
    ...owner.environment,
    PURSER_FACILITATOR_KEY: KEY,
  });
  await expect.poll(() => output.stderr).toMatch(/is serving/);
  const [url] = output.stderr.match(/http:[^\s,]+/);
  const ask = (path, body, authorization = `Bearer ${KEY}`) =>
    fetch(url + path, {
      method: body ? "POST" : "GET",
      headers: { authorization },
      body: body && JSON.stringify(body),
    });

  const tries = [
    ask("/health", undefined, ""),
    ask("/supported", undefined, "Bearer no"),
    ask("/settle", {}, ""),
    ask("/settle", {}),
    ask("/verify", "x".repeat(300_000)),
  ];
  expect((await Promise.all(tries)).map(({ status }) => status)).toEqual([200, 401, 401, 400, 413]);
  const { kinds } = await (await ask("/supported", undefined, `Basic ${btoa(`:${KEY}`)}`)).json();
  expect(kinds.map(({ network }) => network).sort()).toEqual(["base-sepolia", "eip155:84532"]);

  const environment = await world.buyer();
  const [agent, shop] = [await agentHere(environment), await seller({ paid: ({ demand }) => demand() })];
  await Promise.all(["a", "b", "c"].map((idempotencyKey) => agent.buy(shop, { idempotencyKey })));
  const bodies = shop.payments.map((paymentPayload) => ({ paymentPayload, paymentRequirements: shop.offer }));
  const json = async (path, body) => (await ask(path, body)).json();
  expect((await json("/verify", bodies[0])).isValid).toBe(true);
  expect(
    (await json("/settle", { ...bodies[0], paymentRequirements: { ...shop.offer, asset: randomAddress() } }))
      .errorReason,
  ).toBe("unsupported_asset");
  const settled = await Promise.all([...bodies, ...bodies].map((body) => json("/settle", body)));
  expect([settled.filter(({ success }) => success).length, await world.balance(shop.payTo)]).toEqual([3, "0.03"]);

  const through = { ...environment, PURSER_FACILITATOR_URL: url, PURSER_FACILITATOR_KEY: KEY };
  await agent.call("pay_offline", { payTo: shop.payTo, amount: "0.05" });
  expect([(await (await agentHere(through)).call("sync_queue")).uploaded, await world.balance(shop.payTo)]).toEqual([
    1,
    "0.08",
  ]);
  expect(output.stderr).not.toContain(KEY);
});
