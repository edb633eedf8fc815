import * as z from "zod";
import type { SolanaNetwork } from "../../core/networks.ts";
import { lazily } from "../../core/waiting.ts";
import type { Http } from "../../net/http-client.ts";
import type { Authorization, Terms } from "../account.ts";
import type { Chain } from "../chain.ts";
import { rpcFor } from "../rpc.ts";
import { judgeTransfer } from "./evidence.ts";
import { HistorySearch } from "./history-search.ts";
import { lamportsOf, readClock, readTokenAccount } from "./holdings.ts";
import { GAS_LAMPORTS, preparePurchase, prepareTransfer } from "./prepare.ts";
import type { SolanaPayload, SolanaSigned } from "./transaction.ts";

/** A CAIP-2 id has this much of the genesis hash. */
const REFERENCE_LENGTH = 32;

export function solanaChain(network: SolanaNetwork, rpcUrl: URL, http: Http): Chain {
  const otherChain = lazily(async (): Promise<string | undefined> => {
    const genesis = z.string().parse(await call("getGenesisHash", []));
    const id = `solana:${genesis.slice(0, REFERENCE_LENGTH)}`;
    return id === network.id ? undefined : id;
  });
  const { call, ask } = rpcFor(network, rpcUrl, http, otherChain);
  // An RPC that will not name its chain may still give a blockhash: with another chain's, the payment cannot land here.
  const askUnproven: typeof ask = (question) =>
    rpcFor(network, rpcUrl, http, () => otherChain().catch(() => undefined)).ask(question);
  const history = new HistorySearch();

  return {
    balanceOf: (owner) =>
      ask(async () => {
        const token = await readTokenAccount(call, owner, network);
        return { asset: network.usdc.asset, units: token?.owner === owner ? token.amount : 0n };
      }),
    time: () => ask(async () => (await readClock(call)).time),
    prepare: async (terms: Terms<SolanaNetwork>, payer) => {
      const asked = await (terms.feePayer
        ? askUnproven(() => preparePurchase(call, terms, payer))
        : ask(() => prepareTransfer(call, terms, payer)));
      return asked.ok ? asked.value : asked;
    },
    judge: (signed: SolanaSigned) => ask(() => judgeTransfer(call, { network, history }, signed)),
    outflows: async (owner, since) =>
      (await import("./outflows.ts")).solanaOutflows({ ask, call }, network, owner, since),
    canPayGas: (owner) => ask(async () => (await lamportsOf(call, owner)) >= GAS_LAMPORTS),
    submit: ({ payload }: Authorization<SolanaPayload>) =>
      ask(async () => {
        await call("sendTransaction", [payload.transaction, { encoding: "base64", preflightCommitment: "confirmed" }]);
      }),
  };
}
