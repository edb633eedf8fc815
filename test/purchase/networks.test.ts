import { DEFAULT_ASSETS } from "@x402/evm";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { EVM_NETWORKS } from "../../src/core/evm-networks.ts";
import { usdc } from "../../src/core/money.ts";
import { BASE_SEPOLIA, findNetwork, NETWORKS } from "../../src/core/networks.ts";
import { startSandbox } from "../../src/sandbox/sandbox.ts";
import { agentHere, command } from "../support/agents.ts";
import { DEAD_URL, emptyHome, randomAddress, signer } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, base64, offer, rpcProxy, seller } from "../support/sellers.ts";

const ARBITRUM = findNetwork("arbitrum-sepolia");
const offering = (...accepts) =>
  seller({
    challenge: (response) =>
      answer(response, {}, { status: 402, "payment-required": base64({ x402Version: 2, accepts }) }),
  });
const priced = (amount, network) => offer({ amount }, network);

test("the table has every USDC that the x402 package knows, as it knows it", () => {
  const known = Object.entries(DEFAULT_ASSETS).flatMap(([id, assets]) =>
    assets.filter(({ symbol }) => symbol === "USDC").map((asset) => [id, asset]),
  );
  expect(known.length).toBeGreaterThan(15);
  for (const [id, { asset, name, version, decimals, assetTransferMethod }] of known) {
    expect(findNetwork(id)?.usdc, id).toEqual({
      address: asset,
      asset: { code: "USDC", decimals },
      domain: { name, version },
      permit2Only: assetTransferMethod === "permit2",
    });
  }
  expect(
    EVM_NETWORKS.filter(({ name, realm }) => /sepolia|testnet|amoy|fuji|apothem/.test(name) !== (realm === "test")),
  ).toEqual([]);
  expect(new Set(NETWORKS.flatMap(({ name, id }) => [name, id])).size).toBe(NETWORKS.length * 2);
});

describe("with two chains", () => {
  const base = sharedSandbox();
  const arbitrum = {};
  beforeAll(async () => Object.assign(arbitrum, await startSandbox({ network: ARBITRUM })));
  afterAll(() => arbitrum.stop());

  async function wallet(onBase, onArbitrum, extra = {}) {
    const { address, environment } = await base.newBuyer(usdc(onBase));
    if (onArbitrum > 0n) await arbitrum.chain.mint(address, usdc(onArbitrum));
    return { ...environment, PURSER_RPC_URL_ARBITRUM_SEPOLIA: arbitrum.chain.rpcUrl, ...extra };
  }

  test("a seller on the official middleware is paid on Arbitrum Sepolia, from the one budget", async () => {
    const agent = await agentHere(await wallet(50_000n, 50_000n));
    const { weather } = arbitrum.sellers;
    expect((await agent.buy(`${weather.url}?city=Oslo`)).payment).toMatchObject({
      status: "confirmed",
      network: "arbitrum-sepolia",
    });
    expect((await arbitrum.chain.balanceOf(weather.payTo)).units).toBe(10_000n);
    expect((await agent.buy(await base.seller())).remainingToday).toBe("19.98");
    expect((await agent.call("check_balance")).accounts).toMatchObject([
      { network: "base-sepolia", balance: "0.04" },
      { network: "arbitrum-sepolia", balance: "0.04" },
    ]);
  });

  test.each([
    ["the cheapest", [50_000n, 50_000n], ["20000", "10000"], {}, "arbitrum-sepolia"],
    ["the cheapest that has funds", [50_000n, 9_999n], ["20000", "10000"], {}, "base-sepolia"],
    ["a tie to NETWORK", [50_000n, 50_000n], ["10000", "10000"], { NETWORK: "arbitrum-sepolia" }, "arbitrum-sepolia"],
    ["a tie to where the funds are", [0n, 50_000n], ["10000", "10000"], {}, "arbitrum-sepolia"],
    [
      "known funds before unknown",
      [50_000n, 50_000n],
      ["20000", "10000"],
      { PURSER_RPC_URL_ARBITRUM_SEPOLIA: DEAD_URL },
      "base-sepolia",
    ],
  ])("it chooses %s", async (_name, funds, [onBase, onArbitrum], settings, network) => {
    const shop = await offering(priced(onBase, BASE_SEPOLIA), priced(onArbitrum, ARBITRUM));
    expect((await (await agentHere(await wallet(...funds, settings))).buy(shop)).payment.network).toBe(network);
    expect(shop.signatures()).toBe(1);
  });

  test("with funds on the wrong network, the error says where they are and what the seller takes", async () => {
    const shop = await base.seller();
    expect((await (await agentHere(await wallet(0n, 5_000_000n))).buy(shop)).error).toMatchObject({
      code: "insufficient_funds",
      message:
        "This costs 0.01 USDC, and the wallet has 0.00 on base-sepolia. It also has 5.00 on arbitrum-sepolia. The seller takes base-sepolia.",
    });
    expect(shop.signatures()).toBe(0);
  });

  test("a wallet that is known to be short does not sign on a network that it cannot read and has never used", async () => {
    const shop = await offering(priced("10000", ARBITRUM), priced("10000", BASE_SEPOLIA));
    const agent = await agentHere(await wallet(0n, 0n, { PURSER_RPC_URL_ARBITRUM_SEPOLIA: DEAD_URL }));
    expect([(await agent.buy(shop)).error.code, shop.signatures()]).toEqual(["insufficient_funds", 0]);
  });

  test("a cheaper offer on an empty network is not looked into on every call", async () => {
    const rpc = await rpcProxy(arbitrum.chain.rpcUrl);
    const shop = await offering(priced("1", ARBITRUM), priced("10000", BASE_SEPOLIA));
    const agent = await agentHere(await wallet(50_000n, 0n, { PURSER_RPC_URL_ARBITRUM_SEPOLIA: rpc.url }));
    await agent.buy(shop);
    const asked = rpc.requests.length;
    expect([(await agent.buy(shop)).payment.network, rpc.requests.length]).toEqual(["base-sepolia", asked]);
  });

  test("a dead RPC on one network does not keep another's payments unknown", async () => {
    const environment = await wallet(50_000n, 0n, { PURSER_RPC_URL_ARBITRUM_SEPOLIA: DEAD_URL });
    const agent = await agentHere(environment);
    await agent.buy(await base.seller({ paid: ({ settle, response }) => settle().then(() => response.destroy()) }));
    await agent.buy(await seller({ network: ARBITRUM, paid: ({ demand }) => demand() }));
    expect((await command(["status", "--json"], environment)).json.recentPayments).toMatchObject([
      { status: "unknown" },
      { status: "confirmed" },
    ]);
  });

  test("wallet send takes a network, and never one of the other realm", async () => {
    const [environment, to] = [await wallet(0n, 50_000n), randomAddress()];
    const send = (network, extra) =>
      command(["wallet", "send", "all", to, "--network", network, "--yes", "--json"], { ...environment, ...extra });
    expect((await send("polygon")).json.error.code).toBe("invalid_input");
    // The facilitator that is set settles on Base Sepolia alone, so the wallet would have to pay the gas.
    expect((await send("arbitrum-sepolia")).json.error.message).toContain("too little ETH on Arbitrum Sepolia");
    expect((await send("arbitrum-sepolia", { PURSER_FACILITATOR_URL: arbitrum.facilitatorUrl })).code).toBe(0);
    expect((await arbitrum.chain.balanceOf(to)).units).toBe(50_000n);
  });
});

test("a malformed offer for one chain never hides a good one for another", async () => {
  const broken = ["stellar-testnet", "solana-devnet", "arbitrum-sepolia"].map((name) =>
    offer({ amount: "1", payTo: "nobody", extra: 7 }, findNetwork(name)),
  );
  const shop = await offering(...broken, offer());
  expect((await (await agentHere(signer())).buy(shop)).payment).toMatchObject({
    network: "base-sepolia",
    amount: "0.01",
  });
});

test("a seller on a chain with no key says how to get one", async () => {
  const payTo = "BSmWDgE9ex6dZYbiTsJGcwMEgFp8q4aWh92hdErQPeVW";
  const shop = await offering(offer({ payTo, extra: { feePayer: payTo } }, findNetwork("solana-devnet")));
  expect((await (await agentHere(signer())).buy(shop)).error).toMatchObject({
    code: "no_payable_offer",
    next: expect.stringContaining('create_wallet with network "solana-devnet"'),
  });
});

test("create_wallet adds a family, offline too, and touches neither the others nor the realm", async () => {
  const agent = await agentHere(emptyHome({ PURSER_OFFLINE: "1" }));
  const made = [];
  for (const [network, mode] of [
    ["base-sepolia", "EVM_ONLY"],
    ["solana", "EVM_ONLY"],
    ["stellar-testnet", "FULL"],
  ]) {
    made.push(await agent.call("create_wallet", { network }));
    expect(await agent.call("check_balance")).toMatchObject({
      mode,
      network: "base-sepolia",
      address: made[0].address,
    });
  }
  expect(made[1]).toMatchObject({ network: "solana-devnet", note: expect.stringContaining("not on solana.") });
  expect((await agent.call("create_wallet", { network: "stellar" })).error.code).toBe("wallet_exists");
  const { accounts } = await agent.call("check_balance");
  expect(accounts.map(({ address }) => address).sort()).toEqual(made.map(({ address }) => address).sort());
});

test("a key in the environment and one in the file make one wallet, and one bad key stops both", async () => {
  const { NETWORK: _unset, ...environment } = signer({ PURSER_OFFLINE: "1" });
  const agent = await agentHere(environment);
  await agent.call("create_wallet", { network: "stellar-testnet" });
  expect(await agent.call("check_balance")).toMatchObject({ mode: "FULL", network: "base" });
  const broken = await agentHere(signer({ SOLANA_PRIVATE_KEY: "nonsense" }));
  expect((await broken.buy(await seller())).error).toMatchObject({
    code: "bad_config",
    message: expect.stringContaining("SOLANA_PRIVATE_KEY"),
  });
});

test("export gives every key or none", async () => {
  const environment = emptyHome({ PURSER_PASSPHRASE: "open sesame" });
  await (await agentHere(environment)).call("create_wallet", { network: "stellar" });
  const { purser } = await agentHere(signer({ PURSER_HOME: environment.PURSER_HOME }));
  const { wallet } = purser.context().value;
  expect([(await wallet.payer(BASE_SEPOLIA)).ok, (await wallet.exportKeys()).error.code]).toEqual([true, "bad_config"]);
});
