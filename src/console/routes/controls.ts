import * as z from "zod";
import { accept, refuse } from "../../core/errors.ts";
import { answerApproval } from "../../spending/approvals/answer.ts";
import { DEFAULT_AGENT } from "../../spending/payment.ts";
import { readAgent } from "../../spending/rules/agent-limits.ts";
import { readFreezes, setFrozen } from "../../spending/rules/freeze.ts";
import { defineRoute } from "../route.ts";

/** A question never changes under its id: another price or payee is another question. So the id says what was seen. */
export const answer = defineRoute({
  method: "POST",
  input: z.strictObject({ id: z.string().regex(/^(?:pay|lim)_[0-9a-f]{32}$/), approve: z.boolean() }),
  run: ({ purser }, { id, approve }) => purser.store.write((tx) => answerApproval(tx, id, approve, purser.clock())),
});

export const freeze = defineRoute({
  method: "POST",
  input: z.strictObject({ frozen: z.boolean(), agent: z.string().min(1).max(64).optional() }),
  run: ({ purser }, { frozen, agent }) =>
    purser.store.write(async (tx) => {
      if (agent !== undefined && agent !== DEFAULT_AGENT && !(await readAgent(tx, agent)))
        return refuse("not_found", { message: "There is no such agent.", next: "Nothing was changed." });
      await setFrozen(tx, frozen, agent, purser.clock());
      return accept(await readFreezes(tx));
    }),
});
