import fc from "fast-check";
import { Challenge } from "mppx";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { usdc } from "../../src/core/money.ts";
import { BASE, BASE_SEPOLIA } from "../../src/core/networks.ts";
import { readMppChallenges } from "../../src/protocols/mpp/challenge.ts";
import { readMppOffer } from "../../src/protocols/mpp/offer.ts";
import { agentHere } from "../support/agents.ts";
import { randomAddress } from "../support/homes.ts";
import { mppSeller } from "../support/mpp.ts";
import { evmWorld, ownSandbox, sharedSandbox } from "../support/sandbox.ts";
import { answer } from "../support/sellers.ts";
import { keepsThePromises } from "./promises.ts";

keepsThePromises("MPP", async () => {
  const world = await evmWorld();
  return { ...world, seller: (options) => mppSeller(world, options) };
});

describe("against mppx", () => {
  const world = sharedSandbox();

  test("a seller that offers both protocols is paid once", async () => {
    const [agent, shop] = [await agentHere(await world.buyer()), await mppSeller(world, { alsoX402: true })];
    const { offers } = await agent.call("inspect_endpoint", { url: shop.url });
    expect(offers).toMatchObject([
      { protocol: "x402", payable: true },
      { protocol: "mpp", payable: true },
    ]);
    expect(await agent.buy(shop)).toMatchObject({ body: { goods: true }, payment: { status: "confirmed" } });
    expect([shop.payments.flatMap(Object.keys), await world.balance(shop.payTo)]).toEqual([
      ["payment-signature"],
      "0.01",
    ]);
  });

  test("a challenge that comes again is not paid again, since both would share one transfer", async () => {
    const [agent, shop] = [await agentHere(await world.buyer()), await mppSeller(world, { cached: true })];
    expect((await agent.buy(shop)).payment.status).toBe("confirmed");
    expect((await agent.buy(shop)).error.code).toBe("bad_challenge");
    expect([shop.signatures(), (await agent.summary()).spentToday]).toEqual([1, "0.01"]);
  });

  test("with one key in two homes, the transfer of one does not confirm the payment of the other", async () => {
    const [own, key] = [await ownSandbox(), generatePrivateKey()];
    await own.chain.mint(privateKeyToAddress(key), usdc(1_000_000n));
    const home = async () => agentHere({ ...(await own.buyer()), EVM_PRIVATE_KEY: key });
    const [first, second] = [await home(), await home()];
    const shop = await mppSeller(own, { cached: true, paid: ({ demand }) => demand() });
    const status = async (agent, { id }) => (await agent.call("get_payment", { id })).payment.status;
    onTestFinished(() => vi.useRealTimers());

    // The first home's clock is fast, which must not make its own transfer look too early.
    vi.setSystemTime(Date.now() + 120_000);
    const earlier = (await first.buy(shop)).payment;
    await shop.settle(shop.payments[0]);
    expect(await status(first, earlier)).toBe("confirmed");

    await own.passTime(120);
    expect(await status(second, (await second.buy(shop)).payment)).toBe("failed");
  });

  test("a seller with a login of its own gets the payment beside it", async () => {
    const [agent, shop] = [
      await agentHere(await world.buyer()),
      await mppSeller(world, { config: { requiresAuth: true } }),
    ];
    await agent.buy(shop, { headers: { authorization: "Bearer mine" } });
    expect(shop.requests.at(-1).headers).toMatchObject({
      authorization: "Bearer mine",
      "payment-authorization": expect.stringMatching(/^Payment /),
    });
  });

  test("an echo of the credential is hidden", async () => {
    const paid = ({ response, payment }) => answer(response, { echo: payment.authorization }, { status: 400 });
    const result = await (await agentHere(await world.buyer())).buy(await mppSeller(world, { paid }));
    expect(result.body).toEqual({ echo: "Payment [payment hidden]" });
  });
});

test("whatever mppx writes is read back, among other schemes", () => {
  const text = fc.string({ unit: "grapheme", minLength: 1 }).filter((value) => !/[\r\n]/.test(value));
  const described = fc.oneof(text, fc.constant('a", Payment id="forged'));
  fc.assert(
    fc.property(text, described, (id, description) => {
      const written = Challenge.serialize({
        id,
        realm: "r",
        method: "evm",
        intent: "charge",
        request: {},
        description,
      });
      expect(readMppChallenges(`Basic realm="x, y", Negotiate abc==, ${written}, Bearer`)).toMatchObject([
        { id, description },
      ]);
    }),
  );
});

const request = (changes = {}, details = {}) => ({
  request: Buffer.from(
    JSON.stringify({
      amount: "10000",
      currency: BASE_SEPOLIA.usdc.address,
      recipient: randomAddress(),
      methodDetails: { chainId: 84532, credentialTypes: ["authorization"], decimals: 18, ...details },
      ...changes,
    }),
  ).toString("base64url"),
});
const read = (changes) =>
  readMppOffer({ id: "1", realm: "r", method: "evm", intent: "charge", ...request(), ...changes }, "test");

test("the decimals are our own, and the window is at most 15 minutes", () => {
  expect(read({ expires: "2999-01-01T00:00:00Z" }).terms).toMatchObject({
    amount: { units: 10_000n, asset: { decimals: 6 } },
    validForSeconds: 900,
  });
});

test.each([
  ["method", { method: "tempo" }],
  ["scheme", { intent: "session" }],
  ["malformed", { request: "!" }],
  ["method", { header: "Host" }],
  ["realm", request({ currency: BASE.usdc.address }, { chainId: 8453 })],
  ["asset", request({ currency: randomAddress() })],
  ["method", request({}, { credentialTypes: ["permit2"] })],
  ["method", request({}, { splits: [{ amount: "1" }] })],
  ["payee", request({ recipient: "shop.eth" })],
  ["amount", request({ amount: "0.01" })],
  ["window", { expires: "2020-01-01T00:00:00Z" }],
  ["window", { expires: "soon" }],
])("an offer is unpayable for its %s (%#)", (obstacle, changes) => {
  expect(read(changes)).toMatchObject({ payable: false, obstacle });
});
