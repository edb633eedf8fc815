import * as z from "zod";
import { toolResultView } from "../remote-tools/views.ts";
import { alsoAsJsonText, amount, reference } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

export const usePaidTool = defineTool({
  name: "use_paid_tool",
  title: "Call a paid MCP tool",
  description:
    "Call a tool of a remote MCP server and, if it asks for payment (x402), pay in USDC within the owner's limits. " +
    "Spends money. If a call fails or times out, repeat it unchanged within ten minutes: that never pays twice. " +
    "Repeating a call that succeeded pays again. If the result has nextOffset, get_payment has the rest for free.",
  input: z.object({
    server: z.string().describe("The server's streamable HTTP URL, such as https://example.com/mcp"),
    tool: reference.describe("A name from list_paid_tools"),
    arguments: alsoAsJsonText(z.record(z.string(), z.unknown())).optional().describe("The tool's own arguments"),
    maxPrice: amount.optional().describe('The most to pay, in USDC, such as "0.05"'),
    idempotencyKey: reference.optional().describe("Your unique name for this purchase. The same key never pays twice"),
  }),
  output: toolResultView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true },
  run: async (context, input, caller) => (await import("../remote-tools/use-tool.ts")).useTool(context, input, caller),
});
