import { describe, expect, test } from "vitest";
import { agentHere } from "../support/agents.ts";
import { rpcProxy } from "../support/sellers.ts";
import { addressOf, NO_LITESVM, sharedSolana } from "../support/solana.ts";
import { keep } from "./promises.ts";

const LIST = "getSignaturesForAddress";

describe.skipIf(NO_LITESVM)("evidence on Solana", () => {
  const world = sharedSolana();

  /** A payment that its seller holds, by an agent whose RPC a test can meddle with through `rpc.meddle`. */
  async function held() {
    const rpc = { meddle: () => undefined };
    const { url, requests } = await rpcProxy(world.rpc.url, (call) => rpc.meddle(call));
    const environment = await world.buyer();
    const agent = await agentHere({ ...environment, [world.rpc.variable]: url });
    const shop = await world.seller({ paid: keep });
    const { id } = (await agent.buy(shop)).payment;
    const { transaction } = shop.payments[0].payload;
    const { id: network } = world.chain.network;
    return {
      rpc,
      payer: addressOf(environment),
      status: async () => (await agent.call("get_payment", { id })).payment.status,
      asked: (method) => requests.filter(({ body }) => JSON.parse(body).method === method).length,
      land: async () =>
        world.signer.sendTransaction(await world.signer.signTransaction(transaction, world.feePayer), network),
      async buyMore(times) {
        const other = await world.seller();
        for (let done = 0; done < times; done++) await agent.buy(other);
      },
    };
  }
  const changeList = (change) => (call) =>
    call.method === LIST ? { result: change(world.chain.answer(call).result) } : undefined;

  test("it expires only once a finalized block is past its last valid height", async () => {
    const { status } = await held();
    world.chain.pass(150 + 32);
    expect(await status()).toBe("unknown");
    world.chain.pass(1);
    expect(await status()).toBe("expired");
  });

  test("one that landed with an error has failed once that is final", async () => {
    const { status, land, payer } = await held();
    await world.chain.setUsdc(payer, 0n);
    await land();
    expect(await status()).toBe("unknown");
    world.chain.pass(32);
    expect(await status()).toBe("failed");
  });

  test("a node that lags, has dropped its history or cannot show a transaction proves nothing", async () => {
    const { status, land, rpc } = await held();
    await land();
    world.chain.outlive();
    const lagging = ({ method, params }) =>
      method === LIST && (params[1].minContextSlot ? { error: { message: "slot not reached" } } : { result: [] });
    const pruned = ({ method }) => ({ [LIST]: { result: [] }, getFirstAvailableBlock: { result: 10 ** 9 } })[method];
    const forgetful = ({ method }) => method === "getTransaction" && { result: null };
    for (rpc.meddle of [lagging, pruned, forgetful, changeList(() => null)]) expect(await status()).toBe("unknown");
    rpc.meddle = () => undefined;
    expect(await status()).toBe("confirmed");
  });

  test("the wallet's other payments are not taken for it, and cost no request each", async () => {
    const { status, buyMore, asked } = await held();
    await buyMore(3);
    expect(await status()).toBe("unknown");
    world.chain.outlive();
    expect([await status(), asked("getTransaction")]).toEqual(["expired", 0]);
  });

  test("with short pages and no memos, a search stops at its bound and goes on from there", async () => {
    const { status, land, buyMore, asked, rpc } = await held();
    await land();
    await buyMore(14);
    world.chain.outlive();
    rpc.meddle = changeList((entries) => entries.slice(0, 1).map((entry) => ({ ...entry, memo: null })));
    expect([await status(), asked(LIST) + asked("getTransaction")]).toEqual(["unknown", 25]);
    expect([await status(), asked("getTransaction")]).toEqual(["confirmed", 15]);
  });
});
