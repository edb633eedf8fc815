import fc from "fast-check";
import { expect, test } from "vitest";
import { nestsTooDeeply } from "../../src/core/json.ts";
import { HUB_ROUTES, syncedSchema } from "../../src/protocols/hub.ts";
import { HUB_KEY, hubHere, newTill } from "../hub/rig.ts";
import { agentHere } from "../support/agents.ts";
import { answer, server } from "../support/sellers.ts";
import { expectWholeLedger, ROOMY, takeCard, tillHome, viaHub } from "../support/terminals.ts";
import { bentJson, bentText, everySwap } from "./bend.ts";
import { fuzz, taken } from "./fuzz.ts";

test("a request to the hub", async () => {
  const [hub, till] = [await hubHere(), newTill()];
  const { token } = (await hub.enrol(till)).body;
  const [upload, now] = [till.pay(), new Date().toISOString()];
  const request = fc.oneof(
    fc.tuple(
      fc.constant(HUB_ROUTES.sync),
      fc.constant(token),
      fc.oneof(bentJson({ transactions: [upload], now }), bentText(JSON.stringify({ transactions: [upload] }))),
    ),
    fc.tuple(fc.constant(HUB_ROUTES.validate), fc.constant(token), bentJson({ ...upload, now })),
    fc.tuple(
      fc.constant(HUB_ROUTES.authenticate),
      fc.constant(HUB_KEY),
      bentJson({ terminalId: "other", publicKey: newTill().publicKey }),
    ),
  );
  await fuzz(request, { runs: 24 }, async (sent) => {
    const { status, body } = await hub.send(...sent);
    expect(status).toBeLessThan(500);
    return taken(body);
  });
});

test("a statement that a terminal did sign spoils no other in its batch, and is kept as it was signed", async () => {
  const [hub, till] = [await hubHere(), newTill()];
  const { createdAt, expiresAt } = till.pay().statement;
  const fields = {
    transactionId: "tx",
    customerId: "c",
    cardToken: "tok_visa",
    amount: "1.00",
    currency: "GBP",
    counter: 7,
    nonce: "n",
    createdAt,
    expiresAt,
    metadata: { table: 1 },
  };
  const confirmed = new Set();
  let nth = 0;
  await fuzz(bentJson(fields), { runs: 16, also: everySwap(fields, ['"\\u0000"', '"\\ud800"']) }, async (json) => {
    const bent = JSON.parse(json);
    if (nestsTooDeeply(bent) || typeof bent?.cardToken !== "string") return false;
    const own = typeof bent.transactionId === "string" && { transactionId: `${nth}:${bent.transactionId}` };
    const batch = [till.pay({ ...bent, ...own, siteId: `site ${nth++}` }), till.pay()];
    const { results } = syncedSchema.parse((await hub.upload(till, batch)).body);
    expect(results[1].status).toBe("confirmed");
    for (const [at, { status }] of results.entries())
      if (status === "confirmed") confirmed.add(batch[at].statement.transactionId);
    return results[0].status === "confirmed";
  });
  const listed = [];
  for (let page = { nextCursor: "0" }; page.nextCursor; listed.push(...page.data))
    page = await hub.page(`limit=1000&cursor=${page.nextCursor}`);
  expect(listed.filter(({ status }) => status === "confirmed").map(({ transactionId }) => transactionId)).toEqual([
    ...confirmed,
  ]);
});

test("a hub's answer to a batch", async () => {
  const outcome = { status: "confirmed", code: "card_declined", message: "No", reference: "pi_1" };
  let scripted = "";
  const hub = await server(({ path, body }, response) => {
    if (path !== HUB_ROUTES.sync) return answer(response, { token: "token", valid: true });
    const results = JSON.parse(body).transactions.map(({ statement }) =>
      scripted.replace(/^{/, `{"transactionId":"${statement.transactionId}",`),
    );
    answer(response, `{"now":"${new Date().toISOString()}","results":[${results}]}`);
  });
  const agent = await agentHere(viaHub(tillHome(ROOMY), hub));
  await fuzz(bentJson(outcome), { runs: 3, also: everySwap(outcome, ['"a\\u0000\\ud800"']) }, async (json) => {
    scripted = json;
    const { payment } = await takeCard(agent);
    const found = await agent.call("get_payment", { id: payment.id });
    return taken(found) && found.payment.status === "confirmed";
  });
  await expectWholeLedger(agent);
});
