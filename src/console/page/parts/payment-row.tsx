import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Status } from "../../../spending/status.ts";
import type { Output } from "../api.ts";
import { useLive } from "../live.ts";
import { ExplorerLink, Facts, hostIn, literal, Time } from "./figures.tsx";
import { Problem } from "./notices.tsx";

type Payment = Output<"ledger">["payments"][number];

export const STATUS_WORDS: Record<Status, { name: string; tone: string; story: string }> = {
  declined: { name: "Declined", tone: "", story: "Refused before anything was signed" },
  awaiting_approval: { name: "Waiting", tone: "warn", story: "Asked for your approval" },
  pending: { name: "Pending", tone: "warn", story: "Accepted, and its amount held" },
  unknown: { name: "Unknown", tone: "warn", story: "Sent, and counted until there is evidence" },
  confirmed: { name: "Confirmed", tone: "good", story: "Confirmed" },
  failed: { name: "Failed", tone: "bad", story: "Failed, and moved no money" },
  expired: { name: "Expired", tone: "", story: "Ran out unused" },
};

const KINDS: Record<string, string> = { voucher: "Voucher", card: "Card payment", transfer: "Your own transfer" };

export function PaymentRow({ payment, children }: { payment: Payment; children?: ComponentChildren }) {
  const [open, setOpen] = useState(false);
  const { name, tone } = STATUS_WORDS[payment.status];
  const url = payment.sellerUrl ?? payment.url;
  const onIssuedCard = payment.kind === "refund" || (payment.kind === "card" && payment.direction === "out");
  const what = onIssuedCard
    ? `${payment.kind === "card" ? "Card at" : "Refund from"} ${payment.payTo}`
    : KINDS[payment.kind];
  return (
    <li>
      <details class="payment" onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>
          <bdi class="what">{url ? hostIn(url) : (what ?? payment.kind)}</bdi>
          <span class="who muted">
            <bdi>{payment.agent}</bdi> · <Time at={payment.createdAt} />
          </span>
          <span class={`tag ${tone}`}>{name}</span>
          <span class="amount">
            {payment.direction === "in" && "+"}
            {payment.amount}{" "}
            <small>
              {payment.realm === "test" && (onIssuedCard || payment.kind !== "card") && "test "}
              {payment.currency}
            </small>
          </span>
        </summary>
        {open && <Story payment={payment} />}
      </details>
      {children}
    </li>
  );
}

function Story({ payment }: { payment: Payment }) {
  const { data, error } = useLive("story", { id: payment.id }, { revision: payment.status });
  return (
    <div class="story">
      <Facts
        of={{
          URL: literal(payment.url),
          Redirect: literal(payment.sellerUrl),
          From: literal(payment.payer),
          To: literal(payment.payTo),
          Network: payment.network,
          Transaction: literal(payment.transaction),
          Explorer: payment.explorer && <ExplorerLink href={payment.explorer} />,
          "Valid until": payment.validUntil && <Time at={payment.validUntil} />,
          Key: literal(payment.idempotencyKey),
          Id: literal(payment.id),
        }}
      />
      <Problem error={error} />
      <ol class="steps" aria-label="What happened">
        {data?.steps.map(({ at, step, reason }) => (
          <li key={step}>
            {step === "approved" ? "You approved it" : STATUS_WORDS[step as Status].story}
            {reason && <>: {literal(reason)}</>}
            <small>
              <Time at={at} />
            </small>
          </li>
        ))}
      </ol>
    </div>
  );
}
