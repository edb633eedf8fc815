import { useLive } from "../live.ts";
import { Tile } from "../parts/figures.tsx";
import { Empty, NeedsSettings, Problem } from "../parts/notices.tsx";
import { PaymentRow } from "../parts/payment-row.tsx";
import type { ViewProps } from "../views.ts";

export function Earnings({ state }: ViewProps) {
  const { data, error } = useLive("earnings", {}, { revision: state.revision });
  if (state.problem) return <NeedsSettings />;
  if (!data) return <Problem error={error} />;
  const { today, unconfirmed, days, inDays, ever, latest } = data;
  return (
    <>
      <div class="tiles">
        <Tile title="Earned today" figure={today} unit="USDC">
          <p class="muted">Sold since 00:00 UTC, and settled</p>
        </Tile>
        <Tile title={`In ${days} days`} figure={inDays} unit="USDC">
          <p class="muted">{ever} in all</p>
        </Tile>
        <Tile title="Not confirmed" figure={unconfirmed} unit="USDC">
          <p class="muted">Being settled, or failed and yet to expire</p>
        </Tile>
      </div>
      {latest.length === 0 ? (
        <div class="card">
          <Empty title="Nothing has been sold">
            <code>purser sell</code> puts a paywall in front of any HTTP service. Its sales show here.
          </Empty>
        </div>
      ) : (
        <ul class="card rows flush" aria-label="Latest sales">
          {latest.map(({ payment, failed }) => (
            <PaymentRow key={payment.id} payment={payment}>
              <p class="aside muted">
                <bdi>{payment.url?.replace(/^https?:\/\/[^/]*/, "")}</bdi>
                {failed && " · The upstream failed, so the paywall does not settle it."}
              </p>
            </PaymentRow>
          ))}
        </ul>
      )}
    </>
  );
}
