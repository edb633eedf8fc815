import { createHash, randomUUID } from "node:crypto";
import { type InputRequiredResult, inputRequired } from "@modelcontextprotocol/server";
import type { Result } from "../../core/errors.ts";
import { canonicalJson } from "../../core/json.ts";
import type { Purser } from "../../purchase/purser.ts";
import { type Approval, listApprovals } from "../../spending/approvals/questions.ts";
import { DEFAULT_AGENT } from "../../spending/payment.ts";
import type { ToolOutput } from "../../tools/define-tool.ts";
import { formFor, verdictOf } from "./form.ts";
import type { Host } from "./host.ts";

/** More on the screen at once would only bury the owner. The rest wait for `purser approve`. */
export const MAX_OPEN_DIALOGS = 4;
/** Forms that were handed to a host which has not called again. Beyond this the oldest is forgotten. */
const MAX_OPEN_ROUNDS = 128;
const INPUT_NAME = "approval";

export interface Question {
  approval: Approval;
  /** What the agent is told if the owner says nothing. */
  unanswered: Result<ToolOutput>;
}

export interface Answered extends Question {
  yes: boolean | undefined;
}

interface Call {
  tool: { name: string };
  args: unknown;
}

/** Puts questions to the owner through a host, and knows which answer belongs to which. */
export class Dialogs {
  readonly #purser: Purser;
  readonly #showing = new Set<string>();
  readonly #rounds = new Map<string, Question & { call: string }>();

  constructor(purser: Purser) {
    this.#purser = purser;
  }

  /** What the owner is shown comes from the ledger, and not from the call. */
  async waiting(id: string): Promise<Approval | undefined> {
    const { store, clock } = this.#purser;
    const open = await store.read((db) => listApprovals(db, clock(), { agent: DEFAULT_AGENT }));
    return open.find((approval) => approval.id === id && approval.state === "waiting");
  }

  /** The form is withdrawn when `leaving` aborts. */
  async askNow({ request }: Host, question: Question, leaving: AbortSignal): Promise<Answered> {
    const { id } = question.approval;
    if (this.#showing.has(id) || this.#showing.size >= MAX_OPEN_DIALOGS) return { ...question, yes: undefined };
    this.#showing.add(id);
    const response = await request
      .send({ method: "elicitation/create", params: formFor(question.approval) }, { signal: leaving })
      .catch(() => undefined)
      .finally(() => this.#showing.delete(id));
    return { ...question, yes: verdictOf(response) };
  }

  /** The state is random and means something only here, so no client can make one up or point it elsewhere. */
  askByRound(call: Call, question: Question): InputRequiredResult {
    const requestState = randomUUID();
    this.#rounds.set(requestState, { ...question, call: digestOf(call) });
    const [oldest] = this.#rounds.keys();
    if (oldest && this.#rounds.size > MAX_OPEN_ROUNDS) this.#rounds.delete(oldest);
    const form = { method: "elicitation/create", params: formFor(question.approval) } as const;
    return inputRequired({ inputRequests: { [INPUT_NAME]: form }, requestState });
  }

  /** The answer that a request brings, if it is the same call coming back with its state for the first time. */
  answerIn({ request }: Host, call: Call): Answered | undefined {
    const state = request.requestState<unknown>();
    if (typeof state !== "string") return undefined;
    const round = this.#rounds.get(state);
    this.#rounds.delete(state);
    if (!round || round.call !== digestOf(call)) return undefined;
    return { ...round, yes: verdictOf(request.inputResponses?.[INPUT_NAME]) };
  }
}

function digestOf({ tool, args }: Call): string {
  return createHash("sha256")
    .update(canonicalJson([tool.name, args]))
    .digest("hex");
}
