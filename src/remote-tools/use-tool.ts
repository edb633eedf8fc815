import { accept, type Result } from "../core/errors.ts";
import type { JsonObject } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import { buy } from "../purchase/buy.ts";
import type { Caller } from "../purchase/caller.ts";
import { findEarlier } from "../purchase/find-earlier.ts";
import type { Order } from "../purchase/order.ts";
import type { Context } from "../purchase/purser.ts";
import { hashRequest } from "../purchase/request.ts";
import { presentResult, type ToolResult } from "./present-result.ts";
import { serverRequest } from "./server-request.ts";
import { ToolChannel } from "./tool-channel.ts";

/** No HTTP request can have this method, so none has the hash of a tool call. */
const HASHED_METHOD = "tools/call";

interface ToolInput extends Pick<Order, "maxPrice" | "idempotencyKey"> {
  server: string;
  tool: string;
  arguments?: JsonObject;
}

/** Gets a remote tool's result, and pays for it at most once. */
export async function useTool(context: Context, input: ToolInput, caller: Caller): Promise<Result<ToolResult>> {
  const call = { name: input.tool, arguments: input.arguments ?? {} };
  const request = serverRequest(input.server, call);
  if (!request.ok) return request;

  const channel = new ToolChannel(call);
  const order: Order = {
    request: request.value,
    channel,
    action: `tool ${oneLine(call.name, 100)}`,
    requestHash: hashRequest({ ...request.value, method: HASHED_METHOD }),
    maxPrice: input.maxPrice,
    idempotencyKey: input.idempotencyKey,
    // That check is of an HTTP request. The channel checks the arguments.
    checkInput: false,
  };
  const earlier = await findEarlier(context, [order]);
  if (!earlier.ok) return earlier;
  const bought = await buy(context, order, earlier.value[0], caller).finally(() => channel.close());
  return bought.ok ? accept(await presentResult(context, bought.value)) : bought;
}
