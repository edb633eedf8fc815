import { setImmediate as nextTurn } from "node:timers/promises";
import type { CallToolResult, InputRequiredResult, ServerContext } from "@modelcontextprotocol/server";
import { SECOND } from "../core/clock.ts";
import { failureOf, type Result, refusalOf, refuse, SAFE_TO_REPEAT } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import { within } from "../core/waiting.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Chores } from "../purchase/chores.ts";
import type { Purser } from "../purchase/purser.ts";
import { Reply } from "../purchase/reply.ts";
import { callTool, refusalBy } from "../tools/call-tool.ts";
import type { Tool, ToolOutput } from "../tools/define-tool.ts";
import type { CallGate } from "./call-gate.ts";
import type { Answered, Dialogs } from "./dialog/dialogs.ts";
import { type Host, questionIn } from "./dialog/host.ts";
import { progressFor } from "./progress.ts";

/** Hosts give up at 60 seconds. At this point a tool is told to wind up. */
export const TOOL_DEADLINE_MS = 45 * SECOND;
/** Time to write down that the caller has left. After it the caller is answered, whatever the tool is stuck on. */
const WINDING_UP_MS = 4 * SECOND;
/** With less of its time left than this, an approved payment would be signed and its answer not waited for. */
const SHARE_FOR_PAYING = 1 / 3;

const TIMED_OUT = refuse("timed_out", {
  message: "Purser could not finish in time, most likely because its database is busy. A payment may have been made.",
  next: SAFE_TO_REPEAT,
});

interface ToolCall {
  purser: Purser;
  agent: string;
  gate: CallGate;
  /** The records of earlier replies that are still being written. */
  replies: Chores;
  tool: Tool;
  args: unknown;
  request: ServerContext["mcpReq"];
  cancelled: AbortSignal;
  deadlineMs?: number;
  /** Absent if the owner cannot be asked. */
  host?: Host;
  dialogs(): Promise<Dialogs>;
}

/** One request. It runs its tool twice if the owner approves in between, and each run has a reply of its own. */
interface Visit extends Pick<Caller, "leaving" | "progress"> {
  reply: Reply;
  hasTimeToPay(): boolean;
}

type Outcome = Result<ToolOutput> | { form: InputRequiredResult };

export async function runTool(call: ToolCall): Promise<CallToolResult | InputRequiredResult> {
  const { cancelled, deadlineMs = TOOL_DEADLINE_MS } = call;
  const leaving = new AbortController();
  const leave = (): void => leaving.abort();
  if (cancelled.aborted) leave();
  cancelled.addEventListener("abort", leave);
  const deadline = setTimeout(leave, deadlineMs);

  const progress = progressFor(call.request);
  const lastStart = performance.now() + deadlineMs * (1 - SHARE_FOR_PAYING);
  const visit: Visit = {
    leaving: leaving.signal,
    progress: progress.report,
    reply: new Reply(),
    hasTimeToPay: () => !leaving.signal.aborted && performance.now() < lastStart,
  };
  const work = call.host ? callWithOwner(call, call.host, visit).catch(dialogFault) : admitAndCall(call, visit);
  const finished = work.then((done: Outcome) => ("form" in done || done.ok ? done : refusalBy(call.tool, done)));
  const outcome = (await within<Outcome>(deadlineMs + WINDING_UP_MS, finished)) ?? TIMED_OUT;
  clearTimeout(deadline);
  cancelled.removeEventListener("abort", leave);
  progress.stop();

  const written = "form" in outcome ? outcome.form : toolResult(outcome);
  settleOnceWritten(call, visit.reply, "ok" in outcome && outcome.ok);
  return written;
}

async function callWithOwner(call: ToolCall, host: Host, visit: Visit): Promise<Outcome> {
  const comesBack = host.era === "modern" && host.request.requestState() !== undefined;
  const brought = comesBack ? (await call.dialogs()).answerIn(host, call) : undefined;
  if (brought) return follow(call, brought, visit);

  const result = await admitAndCall(call, visit);
  const id = questionIn(call.tool, result);
  if (id === undefined || visit.leaving.aborted) return result;
  const dialogs = await call.dialogs();
  const approval = await dialogs.waiting(id);
  if (!approval) return result;

  const question = { approval, unanswered: result };
  if (host.era === "modern") return { form: dialogs.askByRound(call, question) };
  // The first run may have paid a seller before it fell back on this one. Until its reply is known to be lost, a
  // second run would be a new purchase and not its retry.
  await visit.reply.settle(false);
  visit.progress("Asking the owner");
  return follow(call, await dialogs.askNow(host, question, visit.leaving), visit);
}

async function follow(call: ToolCall, answered: Answered, visit: Visit): Promise<Result<ToolOutput>> {
  const { followAnswer } = await import("./dialog/follow-answer.ts");
  return followAnswer(call.purser, answered, () => {
    if (!visit.hasTimeToPay()) return undefined;
    visit.reply = new Reply();
    return admitAndCall(call, visit);
  });
}

function dialogFault(error: unknown): Outcome {
  logFault("asking the owner", error);
  return refusalOf(error);
}

function admitAndCall(call: ToolCall, { leaving, progress, reply }: Visit): Promise<Result<ToolOutput>> {
  const { purser, agent, gate, replies, tool, args } = call;
  return gate.admit(async () => {
    // Whether this call is a retry depends on what became of the replies before it.
    await replies.caughtUp();
    return callTool(purser, tool, args, { leaving, progress, afterReply: reply.after }, agent);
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
