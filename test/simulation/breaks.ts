/** Bugs that the simulation must catch, each as edits to src/: [file, text, replacement]. They exist only in its build. */
export const BREAKS = {
  "held-money-is-not-counted": [
    [
      "spending/rules/limits.ts",
      "(await readTotal(db, bucket)).spent - less",
      "readTotal(db, bucket).then(({ spent, held }) => spent - held)",
    ],
  ],
  "rules-are-checked-before-the-lock": [
    [
      "purchase/hold.ts",
      "  const held = await context.store.write",
      `  const early = await context.store.read((db) =>
        checkRules(db, draftOf(context, order, quote), context.settings, { maxPrice: order.maxPrice }));
      const held = await context.store.write`,
    ],
    ["purchase/hold.ts", "(await checkRules(tx, draft, settings.value, { maxPrice: order.maxPrice }))", "early"],
  ],
  "fallbacks-forget-what-was-spent": [
    ["purchase/fall-back.ts", "budgetUnits(order.maxPrice) - spent", "budgetUnits(order.maxPrice)"],
  ],
  "a-killed-process-keeps-its-work": [["store/presence.ts", "if (!unlock) return true;", "return true;"]],
  "a-late-cancellation-is-ignored": [
    ["purchase/hand-over.ts", "else if (closed && (await closed) !== false)", "else if (false)"],
  ],
  "a-failed-try-is-forgotten": [
    ["spending/open-calls.ts", "problem: (problem.response", 'request_hash: "", problem: (problem.response'],
  ],
  "the-hold-does-not-wait-for-the-disk": [["purchase/hold.ts", "store.write<", "store.writeUnsynced<"]],
  "an-acceptance-does-not-wait-for-the-disk": [["offline/admit.ts", "store.write<", "store.writeUnsynced<"]],
  "a-card-leaves-while-pending": [
    ["offline/cards/card-lane.ts", 'await movePayment(tx, id, { status: "unknown" }, clock())', "item.payment"],
  ],
  "a-refusal-frees-the-hold": [
    [
      "purchase/record-try.ts",
      "    const transaction =",
      `    if (tried.problem?.response?.status === 402) return movePayment(tx, id, { status: "failed" }, clock());
      const transaction =`,
    ],
  ],
  "the-local-clock-expires-a-signature": [
    ["wallet/evm/evidence.ts", "head.timestamp >= end", "Date.now() / 1000 >= end"],
  ],
  "a-missing-log-means-unused": [
    ["wallet/evm/evidence.ts", 'if (!found) return { status: "unknown" }', 'if (!found) return { status: "expired" }'],
  ],
  "hub-answers-are-matched-by-position": [
    ["offline/cards/card-lane.ts", "!outcome || outcome.transactionId !== idempotencyKey", "!outcome"],
  ],
};
