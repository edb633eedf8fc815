import { setImmediate as nextTurn } from "node:timers/promises";
import type { CallToolResult, ServerContext } from "@modelcontextprotocol/server";
import { SECOND } from "../core/clock.ts";
import { failureOf, type Result, refuse, SAFE_TO_REPEAT } from "../core/errors.ts";
import { within } from "../core/waiting.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Chores } from "../purchase/chores.ts";
import type { Purser } from "../purchase/purser.ts";
import { Reply } from "../purchase/reply.ts";
import { callTool } from "../tools/call-tool.ts";
import type { Tool, ToolOutput } from "../tools/define-tool.ts";
import type { CallGate } from "./call-gate.ts";
import { progressFor } from "./progress.ts";

/** Hosts give up at 60 seconds. At this point a tool is told to wind up. */
export const TOOL_DEADLINE_MS = 45 * SECOND;
/** Time to write down that the caller has left. After it the caller is answered, whatever the tool is stuck on. */
const WINDING_UP_MS = 4 * SECOND;

const TIMED_OUT = refuse("timed_out", {
  message: "Purser could not finish in time, most likely because its database is busy. A payment may have been made.",
  next: SAFE_TO_REPEAT,
});

interface ToolCall {
  purser: Purser;
  gate: CallGate;
  /** The records of earlier replies that are still being written. */
  replies: Chores;
  tool: Tool;
  args: unknown;
  request: ServerContext["mcpReq"];
  cancelled: AbortSignal;
  deadlineMs?: number;
}

export async function runTool(call: ToolCall): Promise<CallToolResult> {
  const { cancelled, deadlineMs = TOOL_DEADLINE_MS } = call;
  const leaving = new AbortController();
  const leave = (): void => leaving.abort();
  if (cancelled.aborted) leave();
  cancelled.addEventListener("abort", leave);
  const deadline = setTimeout(leave, deadlineMs);

  const progress = progressFor(call.request);
  const reply = new Reply();
  const caller: Caller = { leaving: leaving.signal, progress: progress.report, afterReply: reply.after };
  const result = (await within(deadlineMs + WINDING_UP_MS, admitAndCall(call, caller))) ?? TIMED_OUT;
  clearTimeout(deadline);
  cancelled.removeEventListener("abort", leave);
  progress.stop();

  const written = toolResult(result);
  settleOnceWritten(call, reply, result.ok);
  return written;
}

function admitAndCall({ purser, gate, replies, tool, args }: ToolCall, caller: Caller): Promise<Result<ToolOutput>> {
  return gate.admit(async () => {
    // Whether this call is a retry depends on what became of the replies before it.
    await replies.caughtUp();
    return callTool(purser, tool, args, caller);
  });
}

function settleOnceWritten({ purser, replies, cancelled }: ToolCall, reply: Reply, ok: boolean): void {
  const track = (work: Promise<void>): void => void purser.chores.run("replying", replies.run("replying", work));
  // The SDK writes the reply in the microtasks that follow the tool's return, so by the next turn it has left.
  track(nextTurn().then(() => reply.settle(ok && !cancelled.aborted)));
  cancelled.addEventListener("abort", () => track(reply.settle(false)));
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
