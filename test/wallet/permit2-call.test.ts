import { x402ExactPermit2ProxyABI as abi, x402ExactPermit2ProxyAddress as to } from "@x402/evm";
import { encodeFunctionData } from "viem";
import { expect, test } from "vitest";
import { BASE } from "../../src/core/networks.ts";
import { bearingOf } from "../../src/wallet/evm/permit2-call.ts";
import { randomAddress } from "../support/homes.ts";

test("a call to the proxy is proof only of the permit whose owner it names", async () => {
  const [payer, stranger, token] = [randomAddress(), randomAddress(), BASE.usdc.address];
  const bearing = (owner, nonce, signature = "0x00") => {
    const permit = { permitted: { token, amount: 1n }, nonce, deadline: 1n };
    const args = [permit, owner, { to: stranger, validAfter: 0n }, signature];
    const input = encodeFunctionData({ abi, functionName: "settle", args });
    return bearingOf({ request: async () => ({ to, input }) }, "0x", token, { payer, nonce: "77" });
  };
  const bearings = [bearing(payer, 77n), bearing(payer, 78n), bearing(stranger, 77n, payer), bearing(stranger, 78n)];
  expect(await Promise.all(bearings)).toEqual(["settles it", "settles another", "mentions it", "unclear"]);
});
