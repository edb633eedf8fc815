import { numberToHex, toEventSelector } from "viem";
import { expect, test } from "vitest";
import { BASE } from "../../src/core/networks.ts";
import { identityOf, LogSearch } from "../../src/wallet/evm/log-search.ts";
import { AUTHORIZATION_USED } from "../../src/wallet/evm/usdc-abi.ts";
import { RpcRejection } from "../../src/wallet/rpc.ts";

test("through an RPC that shows ten blocks at a time, each try goes on where the last one stopped", async () => {
  const signed = { payer: `0x${"1".repeat(40)}`, nonce: `0x${"2".repeat(64)}`, validBefore: 0, lifetime: 72 * 3600 };
  const log = {
    address: BASE.usdc.address,
    topics: [toEventSelector(AUTHORIZATION_USED), ...identityOf(signed)],
    blockNumber: numberToHex(900_000),
    transactionHash: `0x${"3".repeat(64)}`,
  };
  const request = async ({ params: [{ fromBlock, toBlock }] }) => {
    if (toBlock - fromBlock >= 10) throw new RpcRejection("range too large");
    return fromBlock <= 900_000 && toBlock >= 900_000 ? [log] : [];
  };
  const search = new LogSearch(BASE.usdc.address, BASE.blockSeconds);
  let tries = 1;
  while (tries < 100 && !(await search.find({ request }, signed, 1_000_000n))) tries++;
  expect(tries).toBe(51);
});

test("another contract's log is not USDC's, though an RPC shows it", async () => {
  const signed = { payer: `0x${"1".repeat(40)}`, nonce: `0x${"2".repeat(64)}`, validBefore: 0 };
  const log = {
    topics: [toEventSelector(AUTHORIZATION_USED), ...identityOf(signed)],
    blockNumber: "0x5",
    transactionHash: `0x${"3".repeat(64)}`,
  };
  const search = new LogSearch(BASE.usdc.address, BASE.blockSeconds);
  const from = (address) => search.find({ request: async () => [{ ...log, address }] }, signed, 9n);
  expect([await from(signed.payer), (await from(BASE.usdc.address)).status]).toEqual([undefined, "confirmed"]);
});
