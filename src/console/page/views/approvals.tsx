import { Empty } from "../parts/notices.tsx";
import { Question, useKept } from "../parts/questions.tsx";
import type { ViewProps } from "../views.ts";

export function Approvals({ state }: ViewProps) {
  const kept = useKept(state.approvals);
  const threshold = state.today?.approveAbove;
  if (kept.length === 0) {
    return (
      <div class="card">
        <Empty title="Nothing waits for you">
          {threshold ? (
            `A payment above ${threshold} USDC waits here for your answer,`
          ) : (
            <>
              Set “Ask me above” in the <a href="#/rules">rules</a>, and a dearer payment waits here,
            </>
          )}{" "}
          as does an agent's request for a higher limit.
        </Empty>
      </div>
    );
  }
  return (
    <>
      <p class="muted">
        A payment is approved once, for that request and payee, at that price or less. A raise lasts until you clear it.
      </p>
      <ul class="card rows">
        {kept.map((each) => (
          <Question key={each.approval.id} {...each} />
        ))}
      </ul>
    </>
  );
}
