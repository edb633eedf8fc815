import { setImmediate as nextTurn } from "node:timers/promises";
import { failureOf, type Refusal, type Result, refuse } from "../core/errors.ts";
import type { JsonObject } from "../core/json.ts";
import { startBackground } from "../offline/background.ts";
import type { Caller } from "../purchase/caller.ts";
import { Chores } from "../purchase/chores.ts";
import type { Purser } from "../purchase/purser.ts";
import { Reply } from "../purchase/reply.ts";
import { TOOL_DEADLINE_MS } from "../server/run-tool.ts";
import { callTool } from "../tools/call-tool.ts";
import type { Tool, ToolOutput } from "../tools/define-tool.ts";
import { asJson } from "./as-json.ts";

const CLOSED = refuse("cancelled", {
  message: "This Purser has been closed.",
  next: "Nothing was paid. Call openPurser again.",
});

/** Runs tools for a program in this process, under the same retry rules as for an MCP client. */
export class Session {
  readonly #purser: Purser;
  readonly #stopBackground: () => void;
  readonly #calls = new Chores();
  /** The records of earlier replies that are still being written. */
  readonly #replies = new Chores();
  #closing: Promise<void> | undefined;

  constructor(purser: Purser) {
    this.#purser = purser;
    this.#stopBackground = startBackground(purser);
  }

  async call(tool: Tool, args: unknown): Promise<JsonObject> {
    // Copied before the first await, since the caller is free to change its object after that.
    const copy = this.#closing ? CLOSED : asJson(args);
    if (!copy.ok) return jsonOf(refusedBy(tool, copy));
    return this.#calls.run(`running ${tool.name}`, this.#answer(tool, copy.value));
  }

  close(): Promise<void> {
    this.#closing ??= this.#windUp();
    return this.#closing;
  }

  async #answer(tool: Tool, args: unknown): Promise<JsonObject> {
    // Whether this call is a retry depends on what became of the replies before it.
    await this.#replies.caughtUp();
    const leaving = new AbortController();
    const deadline = setTimeout(() => leaving.abort(), TOOL_DEADLINE_MS);
    const reply = new Reply();
    const caller: Caller = { leaving: leaving.signal, progress: () => {}, afterReply: reply.after };
    const result = await callTool(this.#purser, tool, args, caller);
    clearTimeout(deadline);

    const json = jsonOf(result);
    // By the next turn the caller has had the result. A crash before then must cost a retry, not a second payment.
    void this.#replies.attempt(
      "replying",
      nextTurn().then(() => reply.settle(result.ok)),
    );
    return json;
  }

  async #windUp(): Promise<void> {
    this.#stopBackground();
    await this.#calls.caughtUp();
    await this.#replies.caughtUp();
    await this.#purser.close();
  }
}

function refusedBy({ inRefusals }: Tool, refusal: Refusal): Refusal {
  return { ...refusal, details: inRefusals };
}

/** Through text, so that it has no undefined keys and shares no object with Purser. */
function jsonOf(result: Result<ToolOutput>): JsonObject {
  if (!result.ok) return JSON.parse(JSON.stringify(failureOf(result)));
  const { image, ...fields } = result.value;
  return { ...JSON.parse(JSON.stringify(fields)), ...(image && { image }) };
}
