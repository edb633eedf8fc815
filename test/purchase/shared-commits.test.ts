import { sql } from "kysely";
import { expect, test, vi } from "vitest";
import { Fault } from "../../src/core/errors.ts";
import { purchase } from "../../src/purchase/purchase.ts";
import { recordTry } from "../../src/purchase/record-try.ts";
import { Reply } from "../../src/purchase/reply.ts";
import { readPayment } from "../../src/spending/ledger.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";

const fillDisk = (store) =>
  store
    .write(async (tx) => {
      await sql`rollback`.execute(tx);
      throw new Error("database or disk is full");
    })
    .catch(() => {});

async function boughtOnce() {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  const [context, reply] = [agent.purser.context().value, new Reply()];
  const caller = { leaving: new AbortController().signal, progress: () => {}, afterReply: reply.after };
  await purchase(context, { url: shop.url }, caller);
  const signaturesAfterRetry = async () => {
    expect((await agent.buy(shop)).body).toEqual({ goods: true });
    return shop.signatures();
  };
  return { store: context.store, reply, signaturesAfterRetry };
}

test("a retry does not claim a signature in the commit that ends the try before it", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller({ paid: ({ response }) => response.destroy() })];
  const { id } = (await agent.buy(shop)).payment;
  const context = agent.purser.context().value;
  const { store, openCalls } = context;
  const claim = () => store.write((tx) => openCalls.claim(tx, id));
  const [payment, { dispatch }] = [await store.read((db) => readPayment(db, id)), await claim()];

  const [, early] = await Promise.all([
    recordTry(context, payment, { dispatch, problem: { message: "cut" } }),
    claim(),
  ]);
  expect([early.state, (await claim()).state, (await claim()).state]).toEqual(["being sent", "ours", "being sent"]);
});

test("a late cancellation counts even if a write in its commit finds the disk full", async () => {
  const { store, reply, signaturesAfterRetry } = await boughtOnce();
  await reply.settle(true);
  await Promise.all([fillDisk(store), reply.settle(false)]);
  expect(await signaturesAfterRetry()).toBe(1);
});

test("a late cancellation counts even if closing the call landed and reported an error", async () => {
  const { store, reply, signaturesAfterRetry } = await boughtOnce();
  vi.spyOn(store, "writeUnsynced").mockImplementationOnce(async (work) => {
    await store.write(work);
    throw new Fault("storage_error", { message: "The connection was lost.", next: "" });
  });
  await reply.settle(true);
  await reply.settle(false);
  expect(await signaturesAfterRetry()).toBe(1);
});
