import { useRef, useState } from "preact/hooks";
import type { Approval } from "../../../spending/approvals/questions.ts";
import { useChange } from "../live.ts";
import { cardFacts, cardWish } from "./card-question.tsx";
import { Facts, hostIn, literal, Time } from "./figures.tsx";
import { useSteady } from "./steady.ts";

/** A row keeps its place until the owner leaves the screen, whatever becomes of it, and new ones go last. */
export function useKept(open: readonly Approval[], mostWaiting = open.length): { approval: Approval; gone: boolean }[] {
  const [kept] = useState(() => new Map<string, Approval>());
  const first = open.filter(({ state }) => state === "waiting").slice(0, mostWaiting);
  const admitted = (approval: Approval): boolean => open.length <= mostWaiting || first.includes(approval);
  for (const approval of open) if (kept.has(approval.id) || admitted(approval)) kept.set(approval.id, approval);
  return [...kept.values()].map((approval) => ({ approval, gone: !open.includes(approval) }));
}

export function Question({ approval, gone }: { approval: Approval; gone: boolean }) {
  const { id, agent, payment, card } = approval;
  // These wait for the agent to call again. Anything else holds from the yes.
  const repeats = payment !== undefined || (card !== undefined && card.id === undefined);
  const answering = useChange("answer");
  const [said, setSaid] = useState<string>();
  const buttons = useRef<HTMLDivElement>(null);
  // A notice above can still push the row down.
  const steady = useSteady(() => Math.round((buttons.current?.getBoundingClientRect().top ?? 0) + scrollY));
  const closed = gone || said === "denied" || (said === "approved" && !repeats);
  const approved = (said ?? approval.state) === "approved";

  async function answer(approve: boolean): Promise<void> {
    if (!steady || closed || (approve && approved)) return;
    setSaid((await answering.run({ id, approve }))?.state ?? said);
  }

  function outcome(): string {
    if (said === "denied") return "Denied.";
    if (approved && !repeats) return card ? "Changed." : "Raised.";
    if (gone) return approved ? "Approved, and no longer open." : "Answered elsewhere, replaced or lapsed.";
    return approved ? "Approved. The agent must repeat its call." : "";
  }

  return (
    <li class={closed ? "question closed" : "question"}>
      <div>
        <p id={id} class="wish">
          <bdi>{agent}</bdi> asks {payment ? "to pay " : card ? cardWish(card) : "for a higher limit"}
          {payment && `${payment.payTo ? "" : "up to "}${payment.amount} ${payment.currency}`}
        </p>
        <Facts
          of={{
            ...factsOf(approval),
            Money: approval.realm === "main" ? "real" : "test",
            Lapses: <Time at={approval.lapsesAt} />,
          }}
        />
      </div>
      <div class="answers" ref={buttons}>
        <button
          type="button"
          class="primary"
          aria-describedby={id}
          aria-disabled={!steady || closed || approved}
          onClick={() => answer(true)}
        >
          Approve
        </button>
        <button type="button" aria-describedby={id} aria-disabled={!steady || closed} onClick={() => answer(false)}>
          {approved && !closed ? "Take back" : "Deny"}
        </button>
        <p role="status" class={answering.error ? "refused" : "muted"}>
          {answering.error?.message ?? outcome()}
        </p>
      </div>
    </li>
  );
}

function factsOf({ payment, method, sellerUrl, limits, from, reason, card }: Approval) {
  if (card) return cardFacts(card, reason);
  if (!payment) {
    return {
      "Each call": limits?.maxPerCall && <strong>{`from ${from?.maxPerCall} to ${limits.maxPerCall} USDC`}</strong>,
      "Each day": limits?.maxPerDay && <strong>{`from ${from?.maxPerDay} to ${limits.maxPerDay} USDC`}</strong>,
      "It says": reason && (
        <q>
          <bdi>{reason}</bdi>
        </q>
      ),
    };
  }
  const { url, payTo, network } = payment;
  return {
    // Apart from the URL, in which a long path or a name before an @ could pass for the host.
    Service: url && <strong>{hostIn(sellerUrl ?? url)}</strong>,
    For: url ? literal(`${method ?? "a deferred call to"} ${url}`) : "an offline voucher",
    Redirect: literal(sellerUrl),
    To: payTo ? (
      <>
        {literal(payTo)} on {network}
      </>
    ) : (
      "whoever the service names when the call is made"
    ),
  };
}
