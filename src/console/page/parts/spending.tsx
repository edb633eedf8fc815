import { useState } from "preact/hooks";
import type { Output } from "../api.ts";
import { useLive } from "../live.ts";
import { DayChart } from "./day-chart.tsx";
import { Bar } from "./figures.tsx";
import { Empty, Problem } from "./notices.tsx";

const SPANS = [7, 30, 90];

export function Spending({ revision }: { revision: string }) {
  const [days, setDays] = useState(30);
  const { data, error } = useLive("history", { days }, { revision });
  const any = data && data.total.payments > 0;
  return (
    <>
      <section class="card">
        <div class="heading">
          <h2>Spending</h2>
          <div class="choice">
            {SPANS.map((span) => (
              <button key={span} type="button" aria-pressed={span === days} onClick={() => setDays(span)}>
                {span} days
              </button>
            ))}
          </div>
        </div>
        <Problem error={error} />
        {any && <DayChart days={data.byDay} total={data.total} />}
        {data && !any && (
          <Empty title={`Nothing was spent in ${days} days`}>
            Fund the <a href="#/wallet">wallet</a>, and connect an agent with <code>purser install</code>. Its payments
            show here as it makes them.
          </Empty>
        )}
      </section>
      {any && (
        <div class="columns">
          <Shares title="By service" rows={data.byService} />
          <Shares title="By agent" rows={data.byAgent} />
        </div>
      )}
    </>
  );
}

/** A bar chart that is its own text alternative. */
function Shares({ title, rows }: { title: string; rows: Output<"history">["byAgent"] }) {
  const most = String(Math.max(...rows.map(({ spent }) => Number(spent))));
  return (
    <section class="card">
      <h2>{title}</h2>
      {rows.length === 0 && <p class="muted">Only vouchers, which have no service.</p>}
      <ol class="shares">
        {rows.map(({ name, spent }) => (
          <li key={name}>
            <bdi>{name}</bdi>
            <span class="amount">
              {spent} <small>USDC</small>
            </span>
            <Bar part={spent} whole={most} />
          </li>
        ))}
      </ol>
    </section>
  );
}
