import { type Agent, startAgent } from "./agent.ts";
import type { Buyer, Sandbox } from "./sandbox.ts";
import { playScene, type Scene } from "./scene.ts";

export interface Cast {
  shop: Buyer;
  customer: Buyer;
}

type Agents = Record<keyof Cast, Agent>;
type Act = (agents: Agents) => AsyncGenerator<Scene>;

const CARD = { cardToken: "tok_demo_card", currency: "GBP" };
const VOUCHER_AMOUNT = "0.08";
const DEFERRED_ID = "review-1";

/** Two agents trade with no network, stop, and start again with one. Each scene is given as soon as it has happened. */
export async function* playOfflineStory(entry: string, { sellers }: Sandbox, cast: Cast): AsyncGenerator<Scene> {
  yield* withAgents(entry, cast, { PURSER_OFFLINE: "1" }, (agents) =>
    trade(agents, cast.shop.address, sellers.sentiment.url),
  );
  yield* withAgents(entry, cast, {}, settle);
}

async function* trade({ shop, customer }: Agents, payTo: string, url: string): AsyncGenerator<Scene> {
  const [pay, take] = ["pay_offline", "accept_offline"];
  yield playScene(shop, ["With no network, a shop takes a card payment", pay, { ...CARD, amount: "32.50" }, "ok"]);
  yield playScene(shop, [
    "The same card would pass its exposure limit",
    pay,
    { ...CARD, amount: "20.00" },
    "over_exposure",
  ]);

  const signing = await playScene(customer, [
    "A customer's agent, also offline, signs a USDC voucher",
    pay,
    { payTo, amount: VOUCHER_AMOUNT },
    "ok",
  ]);
  yield signing;
  const voucher = { voucher: signing.result.voucher, amount: VOUCHER_AMOUNT };
  yield playScene(shop, ["The shop checks the voucher and accepts it", take, voucher, "ok"]);
  yield playScene(shop, ["The same voucher is shown a second time", take, voucher, "replay"]);

  const call = { url, body: "I love this great shop", amount: "0.02", transactionId: DEFERRED_ID };
  yield playScene(customer, ["The customer holds money for a paid call, to be made later", pay, call, "ok"]);
}

async function* settle({ shop, customer }: Agents): AsyncGenerator<Scene> {
  yield playScene(shop, [
    "Both restart with the network. The shop syncs its card payment and its voucher",
    "sync_queue",
    {},
    "ok",
  ]);
  yield playScene(customer, [
    "The customer syncs: its voucher is already settled, and its call is made",
    "sync_queue",
    {},
    "ok",
  ]);
  yield playScene(customer, [
    "It reads the answer, which cost less than it held",
    "get_payment",
    { id: DEFERRED_ID },
    "ok",
  ]);
}

async function* withAgents(
  entry: string,
  cast: Cast,
  settings: Record<string, string>,
  act: Act,
): AsyncGenerator<Scene> {
  const start = ({ environment }: Buyer): Promise<Agent> => startAgent([entry], { ...environment, ...settings });
  const starting = [start(cast.shop), start(cast.customer)] as const;
  try {
    const [shop, customer] = await Promise.all(starting);
    yield* act({ shop, customer });
  } finally {
    await Promise.allSettled(starting.map(async (agent) => (await agent).client.close()));
  }
}
