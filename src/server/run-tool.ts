import type { CallToolResult, ServerContext } from "@modelcontextprotocol/server";
import { SECOND } from "../core/clock.ts";
import { failureOf, type Result, refusalOf } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Purser } from "../purchase/purser.ts";
import type { Tool, ToolOutput } from "../tools/define-tool.ts";
import type { CallGate } from "./call-gate.ts";
import { progressFor } from "./progress.ts";

/** Hosts give up at 60 seconds. This leaves time to write down that the caller has left, and still answer by 50. */
export const TOOL_DEADLINE_MS = 45 * SECOND;

interface ToolCall {
  purser: Purser;
  gate: CallGate;
  tool: Tool;
  args: unknown;
  request: ServerContext["mcpReq"];
  cancelled: AbortSignal;
  deadlineMs?: number;
}

export async function runTool(call: ToolCall): Promise<CallToolResult> {
  const { purser, gate, tool, args, cancelled } = call;
  const leaving = new AbortController();
  const leave = (): void => leaving.abort();
  if (cancelled.aborted) leave();
  cancelled.addEventListener("abort", leave);
  const deadline = setTimeout(leave, call.deadlineMs ?? TOOL_DEADLINE_MS);

  const progress = progressFor(call.request);
  const afterReply: ((gotAnswer: boolean) => void)[] = [];
  const caller: Caller = {
    leaving: leaving.signal,
    progress: progress.report,
    afterReply: (action) => afterReply.push(action),
  };

  const result = await gate
    .admit(async () => {
      const context = purser.context();
      return context.ok ? tool.call(context.value, args, caller) : context;
    })
    .catch((error: unknown) => {
      logFault(`running ${tool.name}`, error);
      return refusalOf(error);
    });
  clearTimeout(deadline);
  progress.stop();

  const reply = toolResult(result);
  const gotAnswer = result.ok && !cancelled.aborted;
  // The SDK writes the reply in the microtasks that follow this return, so by the next turn it has left.
  const replied = new Promise((resolve) => setImmediate(resolve)).then(() => {
    for (const action of afterReply) action(gotAnswer);
  });
  void purser.chores.run("closing a call", replied);
  return reply;
}

/** A failure has no structuredContent: clients check that against the output schema, even for an error. */
function toolResult(result: Result<ToolOutput>): CallToolResult {
  if (!result.ok) return { isError: true, content: [{ type: "text", text: JSON.stringify(failureOf(result)) }] };
  const { image, ...fields } = result.value;
  const content: CallToolResult["content"] = [{ type: "text", text: JSON.stringify(fields) }];
  if (image)
    content.push({ type: "image", mimeType: image.mimeType, data: Buffer.from(image.bytes).toString("base64") });
  return { content, structuredContent: fields };
}
