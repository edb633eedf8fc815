import { PERMIT2_ADDRESS, x402ExactPermit2ProxyAddress, x402UptoPermit2ProxyAddress } from "@x402/evm";
import fc from "fast-check";
import { maxUint256 } from "viem";
import { expect, test } from "vitest";
import { rpcVariable } from "../../src/config/variables.ts";
import { BASE_SEPOLIA, findNetwork } from "../../src/core/networks.ts";
import { evmManner } from "../../src/protocols/x402/evm-offer.ts";
import { MAX_ALLOWANCE, readAllowanceAmount } from "../../src/purchase/allowance.ts";
import { agentHere } from "../support/agents.ts";
import { randomAddress, signer } from "../support/homes.ts";
import { answer, seller, server } from "../support/sellers.ts";

const IGRA = findNetwork("igra");
const facilitatorAddress = `0x${"f".repeat(40)}`;
const PERMIT2 = { assetTransferMethod: "permit2" };
const paid = ({ response }) => answer(response, { goods: true });

test.each([
  ["exact", { assetTransferMethod: " Permit2 ", verifyingContract: PERMIT2_ADDRESS }, { permit2: {} }],
  ["exact", { ...PERMIT2, spender: x402ExactPermit2ProxyAddress }, { permit2: {} }],
  [
    "upto",
    { facilitatorAddress, spender: x402UptoPermit2ProxyAddress },
    { ceiling: true, permit2: { facilitator: facilitatorAddress } },
  ],
])("%s with %j is payable", (scheme, extra, manner) => {
  expect(evmManner(scheme, extra, BASE_SEPOLIA)).toEqual(manner);
});

test.each([
  ["exact", { ...PERMIT2, spender: facilitatorAddress }, /spender/],
  ["exact", { ...PERMIT2, verifyingContract: facilitatorAddress }, /contract/],
  ["exact", { verifyingContract: PERMIT2_ADDRESS }, /contract/],
  ["exact", { assetTransferMethod: "erc7710" }, /erc7710/],
  ["upto", { facilitatorAddress, assetTransferMethod: "eip3009" }, /eip3009/],
  ["upto", {}, /missing/],
  ["upto", { facilitatorAddress: `0x${"0".repeat(40)}` }, /zero address/],
])("%s with %j is not", (scheme, extra, why) => {
  expect(evmManner(scheme, extra, BASE_SEPOLIA)).toEqual({ obstacle: "method", why: expect.stringMatching(why) });
});

test.each([
  ["exact", PERMIT2, x402ExactPermit2ProxyAddress],
  ["upto", { facilitatorAddress }, x402UptoPermit2ProxyAddress],
])("%s signs one permit for x402's proxy, and no approval for a gas sponsor", async (scheme, extra, spender) => {
  const extensions = { eip2612GasSponsoring: { info: {} }, erc20ApprovalGasSponsoring: { info: {} } };
  const shop = await seller({ terms: { scheme, extra: { ...BASE_SEPOLIA.usdc.domain, ...extra } }, extensions, paid });
  await (await agentHere(signer())).buy(shop);
  const [sent] = shop.payments;
  expect(sent.payload.permit2Authorization).toMatchObject({ spender, witness: { to: shop.payTo } });
  expect(JSON.stringify(sent).match(/0x[0-9a-f]{64,}/gi)).toEqual([sent.payload.signature]);
});

test("the ceiling is what the limit for one call is checked against", async () => {
  const shop = await seller({ terms: { scheme: "upto", amount: "5000000", extra: { facilitatorAddress } } });
  const { error } = await (await agentHere(signer())).buy(shop);
  expect([error.code, shop.payments]).toEqual(["over_call_limit", []]);
});

test("an RPC that never answers stops no payment", async () => {
  const silent = await server(() => {});
  const agent = await agentHere(signer({ [rpcVariable(BASE_SEPOLIA)]: silent.url }));
  expect(await agent.buy(await seller({ terms: { extra: PERMIT2 }, paid }))).toMatchObject({ body: { goods: true } });
});

test("a USDC without EIP-3009 is paid by Permit2, and has no vouchers or transfers", async () => {
  const shop = await seller({ network: IGRA, paid });
  const agent = await agentHere(signer({ NETWORK: "igra", PURSER_PRIVATE_HOSTS: shop.host }));
  await agent.buy(shop);
  expect(shop.payments[0].payload.permit2Authorization.permitted.token).toBe(IGRA.usdc.address);
  expect(evmManner("exact", { assetTransferMethod: "eip3009" }, IGRA).obstacle).toBe("method");

  const refusal = { message: expect.stringContaining("has no EIP-3009") };
  const payTo = randomAddress();
  const { error } = await agent.call("pay_offline", { amount: "0.01", payTo });
  expect(error).toMatchObject({ ...refusal, code: "invalid_input" });
  expect((await agent.summary()).spentToday).toBe("0.01");
  const chain = await agent.purser.context().value.chain(IGRA);
  expect((await chain.prepare({ network: IGRA, payTo }, payTo)).error).toMatchObject(refusal);
});

test.each(["unlimited", " MAX ", "10000.000001", "1e30", String(maxUint256), "-1", ""])(
  "%j is no allowance",
  (typed) => {
    expect(readAllowanceAmount(typed).error.code).toBe("invalid_input");
  },
);

test("an allowance is taken exactly up to its bound", () => {
  const property = fc.property(fc.bigInt(0n, 2n * MAX_ALLOWANCE.units), (units) => {
    expect(readAllowanceAmount(`${units}e-6`).value?.units).toBe(units <= MAX_ALLOWANCE.units ? units : undefined);
  });
  fc.assert(property, { seed: 402, examples: [[0n], [MAX_ALLOWANCE.units]] });
});
