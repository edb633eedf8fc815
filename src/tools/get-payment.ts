import * as z from "zod";
import { lookUp, lookUpView } from "../purchase/look-up.ts";
import { alsoAsJsonText, reference } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

export const getPayment = defineTool({
  name: "get_payment",
  title: "Read a payment and its answer",
  description:
    "Get a payment's status and read its stored answer again, or its next page. Free. " +
    "If the status is unknown, the chain is asked first.",
  input: z.object({
    id: reference.describe("A payment id, an idempotencyKey, a transactionId, a transaction, or an answerId"),
    offset: alsoAsJsonText(z.int().min(0)).optional().describe("nextOffset from the page before"),
  }),
  output: lookUpView,
  annotations: { readOnlyHint: true, openWorldHint: true },
  run: (context, { id, offset = 0 }, caller) => lookUp(context, id, offset, caller),
});
