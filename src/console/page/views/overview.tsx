import { useState } from "preact/hooks";
import { Bar, counted, Tile, Time } from "../parts/figures.tsx";
import { NeedsSettings } from "../parts/notices.tsx";
import { Question, useKept } from "../parts/questions.tsx";
import { Spending } from "../parts/spending.tsx";
import type { State, ViewProps } from "../views.ts";

const QUESTIONS_SHOWN = 2;
const ALERTS_SHOWN = 3;

type Today = NonNullable<State["today"]>;

export function Overview({ state }: ViewProps) {
  const { today, approvals } = state;
  const shown = useKept(approvals, QUESTIONS_SHOWN);
  return (
    <>
      {today ? <Limits today={today} /> : <NeedsSettings />}
      {shown.length > 0 && (
        <section class="card asking">
          <div class="heading">
            <h2>Waiting for you</h2>
            <a href="#/approvals">See all</a>
          </div>
          <ul class="rows">
            {shown.map((each) => (
              <Question key={each.approval.id} {...each} />
            ))}
          </ul>
        </section>
      )}
      {today && today.alerts.length > 0 && <Alerts alerts={today.alerts} />}
      {today && <Spending revision={state.revision} />}
    </>
  );
}

function Limits({ today }: { today: Today }) {
  const { topService, perMonth, perServiceDay } = today;
  return (
    <div class="tiles">
      <Tile title="Spent today" figure={today.spent} unit={`of ${today.perDay} USDC`}>
        <Bar part={today.spent} whole={today.perDay} limit />
        <p class="muted">
          {today.left} left until 00:00 UTC · {counted(today.payments, "payment")}
          {Number(today.held) > 0 && ` · ${today.held} not confirmed yet`}
        </p>
      </Tile>
      <Tile title="This month" figure={today.spentInMonth} unit={perMonth ? `of ${perMonth} USDC` : "USDC"}>
        {perMonth ? <Bar part={today.spentInMonth} whole={perMonth} limit /> : <p class="muted">No monthly limit</p>}
        {topService && (
          <p class="muted">
            Most today: <bdi>{topService.service}</bdi>, {topService.spent}
            {perServiceDay && ` of ${perServiceDay}`}
          </p>
        )}
      </Tile>
      <Tile title="Each call" figure={today.perCall} unit="USDC at most">
        <p class="muted">
          {today.approveAbove ? `You are asked above ${today.approveAbove}.` : "Paid without asking you."}{" "}
          {today.raised ? <a href="#/agents">A raise is in force</a> : <a href="#/rules">Change</a>}
        </p>
      </Tile>
    </div>
  );
}

function Alerts({ alerts }: Pick<Today, "alerts">) {
  const [all, setAll] = useState(false);
  return (
    <section class="card">
      <div class="heading">
        <h2>Alerts</h2>
        {alerts.length > ALERTS_SHOWN && (
          <button type="button" onClick={() => setAll(!all)}>
            {all ? "Show fewer" : `Show all ${alerts.length}`}
          </button>
        )}
      </div>
      <ul class="alerts">
        {(all ? alerts : alerts.slice(0, ALERTS_SHOWN)).map(({ kind, at, message }) => (
          <li key={`${at} ${message}`}>
            <span class="tag warn">{kind?.replaceAll("_", " ") ?? "alert"}</span>
            <bdi>{message}</bdi>
            <small>{at && <Time at={at} />}</small>
          </li>
        ))}
      </ul>
    </section>
  );
}
