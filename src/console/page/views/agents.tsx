import type { Output } from "../api.ts";
import { POLL_MS, useChange, useLive } from "../live.ts";
import { Bar, Facts } from "../parts/figures.tsx";
import { Problem } from "../parts/notices.tsx";
import { useSteady } from "../parts/steady.ts";
import type { ViewProps } from "../views.ts";

const LIMIT_WORDS = { perCall: "Each call", perDay: "Each day", perSession: "Each session", perMonth: "Each month" };

export function Agents({ state }: ViewProps) {
  const { data, error } = useLive("agents", {}, { everyMs: POLL_MS });
  if (!data) return <Problem error={error} />;
  return (
    <>
      <div class="columns">
        {data.agents.map((agent) => (
          <Agent key={agent.name} {...agent} frozen={state.freezes.agents.includes(agent.name)} />
        ))}
      </div>
      <p class="muted">
        <code>purser agents add NAME --per-day 5</code> gives an agent a token and limits of its own, inside the
        wallet's.
      </p>
    </>
  );
}

function Agent({
  name,
  revoked,
  spentToday,
  limits,
  frozen,
}: Output<"agents">["agents"][number] & { frozen: boolean }) {
  const [freeze, clear] = [useChange("freeze"), useChange("clearRaise")];
  const held = !useSteady(() => frozen) && frozen;
  const perDay = limits.find((limit) => limit.name === "perDay")?.amount;
  const shown = limits.map(({ name, amount, own }) => [LIMIT_WORDS[name], `${amount} USDC${own ? ", its own" : ""}`]);
  return (
    <section class="card tile" aria-label={name}>
      <div class="heading">
        <h2 class="name">
          <bdi>{name}</bdi> {revoked && <span class="tag bad">Revoked</span>}{" "}
          {frozen && <span class="tag cold">Frozen</span>}
        </h2>
        <button
          type="button"
          aria-label={`${frozen ? "Unfreeze" : "Freeze"} ${name}`}
          aria-disabled={held}
          onClick={() => held || freeze.run({ agent: name, frozen: !frozen })}
        >
          {frozen ? "Unfreeze" : "Freeze"}
        </button>
      </div>
      <Problem error={freeze.error ?? clear.error} />
      {spentToday && perDay && (
        <>
          <p class="figure">
            {spentToday} <small>of {perDay} USDC today</small>
          </p>
          <Bar part={spentToday} whole={perDay} limit />
        </>
      )}
      <Facts of={Object.fromEntries(shown)} />
      {limits.map(
        ({ name: limit, raise }) =>
          raise && (
            <p key={limit} class="heading overridden">
              <span>
                {LIMIT_WORDS[limit]}: you raised {raise.from} to {raise.to} USDC.
                {!raise.active && " It does not lift the limit that the rules have now."}
              </span>
              <button type="button" onClick={() => clear.run({ limit })}>
                Clear raise
              </button>
            </p>
          ),
      )}
    </section>
  );
}
