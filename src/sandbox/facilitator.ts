import { toFacilitatorEvmSigner } from "@x402/evm";
import { encodeFunctionData } from "viem";
import { getCode, readContract, type VerifyTypedDataParameters, verifyTypedData } from "viem/actions";
import { type Listening, listen } from "../net/listen.ts";
import { facilitatorRoutes } from "../paywall/facilitator/routes.ts";
import { usdcFacilitator } from "../paywall/facilitator/usdc-facilitator.ts";
import { mined, OPERATOR, submit } from "./chain-client.ts";
import type { LocalChain } from "./local-chain.ts";

/** `purser facilitator`, with no key, and with anvil's own account paying the gas. */
export function startFacilitator({ client, network }: LocalChain): Promise<Listening> {
  const signer = toFacilitatorEvmSigner({
    address: OPERATOR,
    readContract: (call) => readContract(client, call),
    verifyTypedData: (typed) => verifyTypedData(client, typed as VerifyTypedDataParameters),
    getCode: (account) => getCode(client, account),
    writeContract: (call) => submit(client, call.address, encodeFunctionData(call)),
    sendTransaction: ({ to, data }) => submit(client, to, data),
    waitForTransactionReceipt: ({ hash }) => mined(client, hash),
  });
  return listen(facilitatorRoutes(usdcFacilitator(new Map([[network, signer]])), undefined).fetch);
}
