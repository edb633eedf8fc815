import { randomUUID } from "node:crypto";
import { messageOf } from "../src/core/errors.ts";
import { usdc } from "../src/core/money.ts";
import { createPurser } from "../src/purchase/purser.ts";
import { findByKey } from "../src/spending/find-payments.ts";
import { clearForHold } from "../src/spending/hold.ts";
import type { Draft } from "../src/spending/ledger.ts";
import { checkRules } from "../src/spending/rules/check-rules.ts";

// Places as many holds as each message asks for. Each is a durable transaction that looks for its key, checks every
// rule and writes the payment, its event and its totals. Nothing is signed or sent.

const opened = createPurser({ environment: process.env, local: true }).context();

async function hold(): Promise<void> {
  if (!opened.ok) throw new Error(opened.error.message);
  const { store, scope, session, settings, network } = opened.value;
  const idempotencyKey = randomUUID();
  const what = { amount: usdc(1n), network: network.id, url: "https://seller.example/item", idempotencyKey };
  const draft: Draft = { ...scope, ...what, session, kind: "call", direction: "out", createdAt: Date.now() };
  await store.write(async (tx) => {
    await findByKey(tx, scope, idempotencyKey);
    const cleared = await clearForHold(tx, draft, settings, { refusal: await checkRules(tx, draft, settings, {}) });
    if (!cleared.ok) throw new Error(cleared.error.message);
    await cleared.value();
  });
}

process.on("message", async (count: number) => {
  try {
    for (let placed = 0; placed < count; placed++) await hold();
    process.send?.("done");
  } catch (error) {
    process.send?.(messageOf(error));
  }
});
process.send?.("done");
