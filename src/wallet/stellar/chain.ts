import { xdr } from "@stellar/stellar-sdk/base";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import type { Chain } from "../chain.ts";
import type { StellarAccount } from "./account.ts";
import type { StellarAuthorization, StellarSigned } from "./authorization.ts";
import { Evidence } from "./evidence.ts";
import { prepareTransfer } from "./prepare.ts";
import { readHead, stellarRpc } from "./rpc.ts";
import { readStanding, setUpNeeded, spendableUsdc, spendableXlm } from "./standing.ts";
import { INCLUSION_FEE, MAX_RESOURCE_FEE, transact } from "./transact.ts";
import { addTrustline } from "./trustline.ts";

export function stellarChain(network: StellarNetwork, rpcUrl: URL, http: Http): Chain {
  const rpc = stellarRpc(network, rpcUrl, http);
  const { ask, call } = rpc;
  const evidence = new Evidence(call, network);
  const standing = (address: string) => readStanding(call, address, network);

  return {
    balanceOf: (address) =>
      ask(async () => ({ asset: network.usdc.asset, units: spendableUsdc(await standing(address)) })),
    setUpNeeded: (address) => ask(async () => setUpNeeded(await standing(address), address, network)),
    setUp: (account: StellarAccount) => addTrustline(rpc, network, account),
    time: () => ask(async () => (await readHead(call)).time),
    head: () => ask(() => readHead(call)),
    prepare: (terms, payer) => prepareTransfer(rpc, { ...terms, network }, payer),
    judge: (signed: StellarSigned, expected) => ask(() => evidence.judge(signed, expected)),
    lookAt: (signed, transaction) => evidence.lookAt(signed, transaction),
    outflows: async (address, since) => (await import("./outflows.ts")).stellarOutflows(rpc, network, address, since),
    canPayGas: (address) => ask(async () => spendableXlm(await standing(address)) >= MAX_RESOURCE_FEE + INCLUSION_FEE),
    submit: ({ signed, payload }: StellarAuthorization, account: StellarAccount) =>
      ask(async () => {
        const { transaction } = await transact(call, network, account, ...contentOf(payload.transaction));
        evidence.lookAt(signed, transaction);
      }),
  };
}

/** Every envelope is built here, a stranger's voucher's too, so its operation is only ever the transfer. */
function contentOf(text: string): [xdr.Operation, xdr.SorobanTransactionData] {
  const envelope = xdr.TransactionEnvelope.fromXdr(text, "base64");
  const tx = envelope.type === "envelopeTypeTx" ? envelope.v1.tx : undefined;
  const operation = tx?.operations[0];
  if (!operation || tx?.ext.type !== "sorobanData") throw new Error("not the envelope of a transfer");
  return [operation, tx.ext.sorobanData];
}
