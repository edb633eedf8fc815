import { useEffect, useState } from "preact/hooks";
import { MINUTE } from "../../../core/clock.ts";
import type { Output } from "../api.ts";
import { POLL_MS, useChange, useLive } from "../live.ts";
import { limitFacts } from "../parts/card-question.tsx";
import { Bar, Facts, literal, Tile, Time } from "../parts/figures.tsx";
import { Empty, NeedsSettings, Problem } from "../parts/notices.tsx";
import { useSteady } from "../parts/steady.ts";
import type { ViewProps } from "../views.ts";

/** Long enough to type a number into a shop's page. */
const SHOWN_FOR_MS = MINUTE;

type Card = NonNullable<Output<"cards">["issued"]>["cards"][number];

const TONES: Partial<Record<Card["status"], string>> = { active: "good", frozen: "cold", creating: "warn" };

export function Cards({ state }: ViewProps) {
  const [cursor, setCursor] = useState<string>();
  const { data, error } = useLive("cards", { cursor }, { everyMs: POLL_MS });
  if (state.problem) return <NeedsSettings />;
  if (!data) return <Problem error={error} />;
  if (!data.issued) {
    return (
      <div class="card">
        <Empty title="Cards are not set up">
          With a Stripe Issuing key in <code>PURSER_ISSUING_KEY</code>, your agents' virtual cards show here.
        </Empty>
      </div>
    );
  }
  const { budget, cards, nextCursor } = data.issued;
  return (
    <>
      {budget ? (
        <Tile
          title="Left for cards today"
          figure={budget.remainingToday}
          unit={`of ${budget.perDay} ${budget.currency}`}
        />
      ) : (
        <p class="overridden">
          No card can be made or used until config.json has a budget, such as{" "}
          <code>{'"cards": { "perDay": "50" }'}</code>.
        </p>
      )}
      {cards.length === 0 && (
        <div class="card">
          <Empty title="There are no cards yet">
            An agent makes one with <code>create_card</code>.
          </Empty>
        </div>
      )}
      <div class="columns">
        {cards.map((card) => (
          <IssuedCard key={card.id} card={card} />
        ))}
      </div>
      <div class="buttons">
        {cursor && (
          <button type="button" onClick={() => setCursor(undefined)}>
            Newest
          </button>
        )}
        {nextCursor && (
          <button type="button" onClick={() => setCursor(nextCursor)}>
            Older
          </button>
        )}
      </div>
    </>
  );
}

function IssuedCard({ card }: { card: Card }) {
  const { id, status, currency, last4, label, amount, dailyLimit, held, refunded, expiresAt } = card;
  const open = status === "active" || status === "frozen";
  const name = last4 ? `Card ending ${last4}` : "New card";
  const [spent, limit] = amount ? [card.spent, amount] : [card.spentToday, dailyLimit ?? "0"];
  return (
    <section class="card tile" aria-label={name}>
      <h2 class="name">
        {name} <span class={`tag ${TONES[status] ?? ""}`}>{status.charAt(0).toUpperCase() + status.slice(1)}</span>{" "}
        <span class="tag">{card.mode === "live" ? "Real" : "Test"} money</span>
      </h2>
      <p class="figure">
        {spent}{" "}
        <small>
          of {limit} {currency} {amount ? "in one purchase" : "today"}
        </small>
      </p>
      <Bar part={spent} whole={limit} limit={open} />
      <Facts
        of={{
          Agent: <bdi>{card.agent}</bdi>,
          For: label && (
            <q>
              <bdi>{label}</bdi>
            </q>
          ),
          ...limitFacts({ maxPerCharge: card.maxPerCharge, allowedCategories: card.allowedCategories }, currency),
          Held: Number(held) > 0 && `${held} ${currency}`,
          Refunded: Number(refunded) > 0 && `${refunded} ${currency}`,
          Ends: open && expiresAt && <Time at={expiresAt} />,
        }}
      />
      {!card.synced && <p class="overridden">Stripe has not confirmed this yet. Purser applies it already.</p>}
      {open && <Controls id={id} frozen={status === "frozen"} />}
    </section>
  );
}

/** The number lives only in this component, which goes when the card ends or the owner leaves the screen. */
function Controls({ id, frozen }: { id: string; frozen: boolean }) {
  const [set, reveal] = [useChange("setCard"), useChange("revealCard")];
  const [secrets, setSecrets] = useState<Output<"revealCard">>();
  const held = !useSteady(() => frozen) && frozen;
  useEffect(() => {
    const timer = secrets && setTimeout(() => setSecrets(undefined), SHOWN_FOR_MS);
    return () => clearTimeout(timer);
  }, [secrets]);

  return (
    <>
      <div class="buttons">
        <button type="button" onClick={async () => setSecrets(secrets ? undefined : await reveal.run({ id }))}>
          {secrets ? "Hide number" : "Show number"}
        </button>
        <button
          type="button"
          aria-disabled={held}
          onClick={() => held || set.run({ id, state: frozen ? "active" : "frozen" })}
        >
          {frozen ? "Unfreeze card" : "Freeze card"}
        </button>
        {frozen && (
          <button type="button" aria-disabled={held} onClick={() => held || set.run({ id, state: "cancelled" })}>
            Cancel for good
          </button>
        )}
      </div>
      <Problem error={set.error ?? reveal.error} />
      {secrets && (
        <Facts
          of={{
            Number: literal(secrets.number.replace(/\d{4}(?=\d)/g, "$& ")),
            Expiry: literal(secrets.expiry),
            CVC: literal(secrets.cvc),
            Name: <bdi>{secrets.name}</bdi>,
          }}
        />
      )}
    </>
  );
}
