import { POLL_MS, useLive } from "../live.ts";
import { counted, Tile, Time } from "../parts/figures.tsx";
import { Empty, NeedsSettings, Problem } from "../parts/notices.tsx";
import { PaymentRow } from "../parts/payment-row.tsx";
import type { ViewProps } from "../views.ts";

export function Queue({ state }: ViewProps) {
  const { data, error } = useLive("queue", {}, { everyMs: POLL_MS });
  if (state.problem) return <NeedsSettings />;
  if (!data) return <Problem error={error} />;
  const { depth, online, checkedAt, lastSyncAt, items, cards } = data;
  return (
    <>
      <div class="tiles">
        <Tile title="In the queue" figure={depth} unit={depth === 1 ? "payment" : "payments"}>
          <p class="muted">
            A running server sends them, or <code>purser sync</code> does.
          </p>
        </Tile>
        <Tile title="Connection" figure={online === null ? "Not tried" : online ? "Online" : "Offline"}>
          <p class="muted">
            {checkedAt && (
              <>
                As of <Time at={checkedAt} />.{" "}
              </>
            )}
            Last sync: {lastSyncAt ? <Time at={lastSyncAt} /> : "never"}.
          </p>
        </Tile>
        {cards.map(({ currency, takenToday, pending, pendingCount }) => (
          <Tile key={currency} title={`Cards in ${currency}`} figure={takenToday} unit="taken today">
            <p class="muted">
              {pending} pending, in {counted(pendingCount, "payment")}
            </p>
          </Tile>
        ))}
      </div>
      {items.length === 0 ? (
        <div class="card">
          <Empty title="The queue is empty">
            Vouchers, deferred calls and card payments made offline wait here until they settle.
          </Empty>
        </div>
      ) : (
        <ul class="card rows flush" aria-label="Queued payments">
          {items.map(({ payment, expiresAt, tries, problem }) => (
            <PaymentRow key={payment.id} payment={payment}>
              <p class="aside muted">
                Expires <Time at={expiresAt} />.{tries > 0 && ` Tried ${counted(tries, "time")}.`} <bdi>{problem}</bdi>
              </p>
            </PaymentRow>
          ))}
        </ul>
      )}
      {depth > items.length && <p class="muted">These are the oldest {items.length}. The ledger has the rest.</p>}
    </>
  );
}
