import { McpServer } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import { decodePaymentResponseHeader, wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { privateKeyToAccount } from "viem/accounts";
import * as z from "zod";

const account = privateKeyToAccount(process.env.EVM_PRIVATE_KEY as `0x${string}`);
const fetchWithPayment = wrapFetchWithPayment(
  fetch,
  new x402Client().register("eip155:*", new ExactEvmScheme(account)),
);

serveStdio(() => {
  const server = new McpServer({ name: "stock", version: "1.0.0" });
  server.registerTool(
    "use_paid_endpoint",
    { description: "Calls an API and pays for it.", inputSchema: z.object({ url: z.string() }) },
    async ({ url }) => {
      const response = await fetchWithPayment(url);
      const receipt = response.headers.get("payment-response");
      const payment = receipt && decodePaymentResponseHeader(receipt);
      const text = JSON.stringify({ payment, status: response.status, body: await response.json() });
      return { content: [{ type: "text", text }] };
    },
  );
  return server;
});
