import { x402Facilitator } from "@x402/core/facilitator";
import { toFacilitatorEvmSigner } from "@x402/evm";
import { registerExactEvmScheme } from "@x402/evm/exact/facilitator";
import { Hono } from "hono";
import { encodeFunctionData } from "viem";
import { getCode, readContract, type VerifyTypedDataParameters, verifyTypedData } from "viem/actions";
import { type Listening, listen } from "../net/listen.ts";
import { mined, OPERATOR, submit } from "./chain-client.ts";
import type { LocalChain } from "./local-chain.ts";

/** The official x402 facilitator, for v1 and v2, settling on the local chain. */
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
  const facilitator = registerExactEvmScheme(new x402Facilitator(), { signer, networks: network.id });

  const app = new Hono();
  app.get("/supported", (c) => c.json(facilitator.getSupported()));
  for (const step of ["verify", "settle"] as const) {
    app.post(`/${step}`, async (c) => {
      const { paymentPayload, paymentRequirements } = await c.req.json();
      return c.json(await facilitator[step](paymentPayload, paymentRequirements));
    });
  }
  app.onError((error, c) => c.json({ error: error.name }, 400));
  return listen(app.fetch);
}
